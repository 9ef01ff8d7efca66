"""Gates that are given by their matrix, as circuits."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import Operator, random_unitary

_MAX_COMPARED_QUBITS = 6
_EXACT = 1e-11


def exact_definition(gate: UnitaryGate) -> QuantumCircuit:
    """Qiskit rounds a nearly special matrix to the special one, by as much as 1e-5.

    Such a matrix becomes the product of two general ones. On two qubits, block resynthesis joins
    them again.
    """
    definition, matrix = gate.definition, gate.to_matrix()
    if gate.num_qubits > _MAX_COMPARED_QUBITS or (error := _error(definition, matrix)) <= _EXACT:
        return definition
    first = random_unitary(len(matrix), seed=0).data
    second = UnitaryGate(matrix @ first.conj().T, check_input=False)
    both = UnitaryGate(first).definition.compose(second.definition)
    # The matrix itself may be unitary only to the digits with which it was printed.
    return both if _error(both, matrix) < error / 100 else definition


def _error(circuit: QuantumCircuit, matrix: np.ndarray) -> float:
    return float(np.abs(Operator(circuit).data - matrix).max())
