import numpy as np
import pytest
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, Pauli

from cnot_core.circuit.gates import STANDARD_GATES
from plan_cnot.verify.rotations import ROTATIONS


def test_every_standard_gate_is_in_the_table():
    assert set(ROTATIONS) == {*STANDARD_GATES, "cx", "swap"}


@pytest.mark.parametrize("name", ROTATIONS)
def test_rotations_multiply_to_qiskits_matrix(name):
    model = get_standard_gate_name_mapping()[name]
    angles = [0.3, -1.1, 2.3, 0.7][: len(model.params)]
    product = unit = np.eye(2**model.num_qubits)
    for letters, angle in ROTATIONS[name](*angles):
        pauli = Pauli(letters.ljust(model.num_qubits, "i")[::-1].upper()).to_matrix()
        product = (np.cos(angle / 2) * unit - 1j * np.sin(angle / 2) * pauli) @ product
    assert Operator(product).equiv(Operator(model.base_class(*angles)))
