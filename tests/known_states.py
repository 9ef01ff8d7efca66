"""Circuits on states with some qubits in |0⟩, judged by Qiskit's matrices."""

import cmath
from fractions import Fraction
from functools import cache

import numpy as np
from qiskit.circuit.library import get_standard_gate_name_mapping

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.gates import STANDARD_GATES, gate
from cnot_core.circuit.operations import Circuit
from cnot_core.circuit.terms import as_ladders, rotation

CLIFFORDS = ["cx", "cx", "cx", "h", "h", "s", "sx", "x", "y", "swap"]
_MIXED = [*CLIFFORDS * 6, *["t", "tdg", "rz", "cz", "rzz", "rotation"] * 6, *STANDARD_GATES]
_QISKIT_GATES = get_standard_gate_name_mapping()


def random_gates(draw, width, count, names=_MIXED):
    operations = []
    while len(operations) < count:
        name = draw.choice(names)
        angles = [pi_times(draw.randint(-8, 8), 4), Angle(radians=Fraction(3, 10))]
        if name == "rotation":
            wires = draw.sample(range(width), draw.randint(1, width))
            operations.append(rotation([(w, draw.randint(1, 3)) for w in wires], angles[count % 2]))
        elif len((known := STANDARD_GATES[name]).needs) <= width:
            params = tuple(draw.choices(angles, k=known.params))
            wires = draw.sample(range(width), len(known.needs))
            operations.append(gate(name, *wires, params=params))
    return Circuit(width, tuple(operations))


def state_after(circuit, zero, final=None):
    """Of one random state whose `zero` qubits are |0⟩, with global phase; axis i is qubit i."""
    real, imaginary = np.random.default_rng(0).normal(size=(2, *[2] * circuit.width))
    state = real + 1j * imaginary
    for qubit in zero:
        np.moveaxis(state, qubit, 0)[1] = 0
    state *= cmath.exp(1j * float(circuit.phase)) / np.linalg.norm(state)
    for operation in as_ladders(circuit.operations):
        matrix, axes = _matrix(operation.name, operation.params), operation.qubits[::-1]
        front = np.moveaxis(state, axes, range(len(axes)))
        product = (matrix @ front.reshape(len(matrix), -1)).reshape(front.shape)
        state = np.moveaxis(product, range(len(axes)), axes)
    return state.transpose(final or range(circuit.width))


@cache
def _matrix(name, params):
    return _QISKIT_GATES[name].base_class(*map(float, params)).to_matrix()
