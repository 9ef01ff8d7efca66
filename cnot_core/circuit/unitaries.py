"""The matrices of standard gates, apart from the gate table because they need NumPy.

As in Qiskit, the first operand is the lowest bit of an index.
"""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.gates import STANDARD_GATES, decomposition, rotations_of
from cnot_core.circuit.operations import Circuit, Kind

# By letter: I, Z, X, Y.
PAULI_MATRICES = np.array(
    [[[1, 0], [0, 1]], [[1, 0], [0, -1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]]]
)


def rotation_matrix(letter: int, radians: float) -> np.ndarray:
    half = radians / 2
    return math.cos(half) * PAULI_MATRICES[0] - 1j * math.sin(half) * PAULI_MATRICES[letter]


def gate_matrix(name: str, params: Sequence[Angle] = ()) -> np.ndarray:
    """Raises TypeError if an angle is symbolic."""
    if name == "cx":
        return np.eye(4, dtype=complex)[[0, 3, 2, 1]]
    if len(STANDARD_GATES[name].needs) > 1:
        return circuit_matrix(decomposition(name, params))
    turns, phase = rotations_of(name, params)
    matrix = cmath.exp(1j * float(phase)) * PAULI_MATRICES[0]
    for letter, angle in turns:
        matrix = rotation_matrix(letter, float(angle)) @ matrix
    return matrix


def circuit_matrix(circuit: Circuit) -> np.ndarray:
    """Of standard gates on a few wires."""
    size = 1 << circuit.width
    total = cmath.exp(1j * float(circuit.phase)) * np.eye(size).reshape([2] * circuit.width + [-1])
    for operation in circuit.operations:
        if operation.kind not in (Kind.STANDARD, Kind.CNOT, Kind.SWAP) or operation.clbits:
            raise ValueError(f"{operation.name} is not a standard gate")
        axes = [circuit.width - 1 - qubit for qubit in reversed(operation.qubits)]
        front = np.moveaxis(total, axes, range(len(axes)))
        matrix = gate_matrix(operation.name, operation.params)
        product = (matrix @ front.reshape(len(matrix), -1)).reshape(front.shape)
        total = np.moveaxis(product, range(len(axes)), axes)
    return total.reshape(size, size)
