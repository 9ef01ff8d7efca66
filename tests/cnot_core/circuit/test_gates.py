import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from qiskit import transpile
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, Pauli

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.gates import STANDARD_GATES, decomposition, gate, rotations_of
from cnot_core.circuit.operations import Circuit, Need, cnot
from cnot_core.circuit.unitaries import circuit_matrix, gate_matrix

RADIANS = (0.3, -7.1, 2.3, 0.7)
ONE_QUBIT = [name for name, known in STANDARD_GATES.items() if len(known.needs) == 1]


def angles(name):
    return [Angle(radians=Fraction(value)) for value in RADIANS[: STANDARD_GATES[name].params]]


def theirs(name, params=None):
    values = map(float, angles(name) if params is None else params)
    return get_standard_gate_name_mapping()[name].base_class(*values)


def cnots(name, params):
    if len(STANDARD_GATES[name].needs) == 1 or name == "cx":
        return int(name == "cx")
    return sum(cnots(op.name, op.params) for op in decomposition(name, params).operations)


def test_the_table_has_every_gate_of_qiskit():
    others = {"measure", "reset", "delay", "global_phase"}
    assert set(STANDARD_GATES) == set(get_standard_gate_name_mapping()) - others


@pytest.mark.parametrize("name", STANDARD_GATES)
def test_the_matrix_is_qiskits(name):
    assert np.allclose(gate_matrix(name, angles(name)), Operator(theirs(name)).data)


@pytest.mark.parametrize("name", sorted(set(STANDARD_GATES) - {"cx", "u"}))
def test_the_decomposition_is_exact(name):
    parts = decomposition(name, angles(name))
    built = QuantumCircuit(parts.width, global_phase=float(parts.phase))
    for part in parts.operations:
        built.append(theirs(part.name, part.params), part.qubits)
    assert np.allclose(Operator(built).data, gate_matrix(name, angles(name)))


@pytest.mark.parametrize("name", STANDARD_GATES)
def test_no_decomposition_has_more_cnots_than_qiskits(name):
    circuit = QuantumCircuit(theirs(name).num_qubits)
    circuit.append(theirs(name), circuit.qubits)
    translated = transpile(circuit, basis_gates=["cx", "u"], optimization_level=0)
    assert cnots(name, angles(name)) <= translated.count_ops().get("cx", 0)


@pytest.mark.parametrize("name", STANDARD_GATES)
def test_a_gate_needs_one_vector_exactly_where_it_commutes_with_that_pauli(name):
    matrix, needs = gate_matrix(name, angles(name)), STANDARD_GATES[name].needs
    for operand, need in enumerate(needs):
        commuting = []
        for letter in (Need.Z, Need.X):
            pauli = Pauli("I" * (len(needs) - 1 - operand) + letter.name + "I" * operand)
            if np.allclose(pauli.to_matrix() @ matrix, matrix @ pauli.to_matrix()):
                commuting.append(letter)
        assert need == [*commuting, Need.BOTH][0]


@pytest.mark.parametrize("name", ONE_QUBIT)
def test_rotations_of_symbols_are_those_of_their_values(name):
    def bound(angle):
        return float(Angle(angle.pi)) + sum(RADIANS[at] * factor for at, factor in angle.symbols)

    symbols = [Angle(symbols=frozenset({(at, Fraction(1))})) for at in range(len(angles(name)))]
    turns, phase = rotations_of(name, symbols)
    built = QuantumCircuit(1, global_phase=bound(phase))
    for letter, angle in turns:
        (built.rz, built.rx, built.ry)[letter - 1](bound(angle), 0)
    assert np.allclose(Operator(built).data, Operator(theirs(name)).data)


def test_the_matrix_of_a_circuit_follows_its_wires():
    built = QuantumCircuit(3)
    built.ch(2, 0)
    built.cx(0, 1)
    ours = Circuit(3, (gate("ch", 2, 0), gate("cx", 0, 1)))
    assert ours.operations[1] == cnot(0, 1)
    assert np.allclose(circuit_matrix(ours), Operator(built).data)


def test_the_table_loads_without_numpy():
    code = "import sys, cnot_core.circuit.gates; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
