import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator

from cnot_core.network import network_of
from plan_cnot.formats.qasm import parse_qasm, write_qasm
from plan_cnot.formats.qiskit_circuits import from_qiskit, to_qiskit
from plan_cnot.rewrites.expand import expand
from plan_cnot.rewrites.recovery import recovered, unrouted

ONE_WAY = [[0, 1], [2, 1], [2, 3], [4, 3]]


def native(circuit, gate, level=0):
    options = {"coupling_map": ONE_WAY, "optimization_level": level, "seed_transpiler": 1}
    return transpile(circuit, basis_gates=[gate, "rz", "sx", "x"], **options)


def through_recovery(circuit):
    return to_qiskit(recovered(from_qiskit(circuit)))


@pytest.mark.parametrize("gate", ["cx", "cz", "ecr"])
def test_recovery_is_exact(gate):
    for seed in range(6):
        given = native(random_circuit(5, 4, seed=seed), gate, seed % 3)
        assert np.allclose(Operator(through_recovery(given)).data, Operator(given).data, atol=1e-11)


@pytest.mark.parametrize("gate", ["cx", "cz", "ecr"])
def test_it_finds_cnots_swaps_and_rotations(gate):
    circuit = QuantumCircuit(3)
    circuit.cx(1, 0)
    circuit.t(0)
    circuit.swap(1, 2)
    counts = through_recovery(native(circuit, gate)).count_ops()
    assert (counts["cx"], counts["swap"], counts["rz"], counts.get("h")) == (1, 1, 1, None)


def test_symbolic_and_wide_gates_stay():
    circuit = QuantumCircuit(3)
    circuit.sx(0)
    circuit.ry(Parameter("a"), 0)
    circuit.cz(0, 1)
    circuit.ccx(0, 1, 2)
    result = through_recovery(circuit)
    assert (result.count_ops()["ry"], result.count_ops()["ccx"]) == (1, 1)
    assert Operator(result.assign_parameters([0.4])) == Operator(circuit.assign_parameters([0.4]))


def test_openqasm_keeps_its_phase_and_its_own_gates():
    text = """OPENQASM 3.0; include "stdgates.inc"; gate ecr a, b { cx b, a; t a; }
        qubit[2] q; sx q[0]; rz(0.3) q[0]; cz q[0], q[1]; y q[1]; ecr q[0], q[1];"""
    result = write_qasm(recovered(parse_qasm(text, "text")))
    assert "cz" not in result
    assert Operator(qasm3.loads(result)) == Operator(qasm3.loads(text))


@pytest.mark.parametrize("gate", ["cx", "cz", "ecr"])
def test_unrouting_gives_back_the_circuit_however_it_was_routed(gate):
    circuit = QuantumCircuit(4)
    for step, pair in enumerate([(0, 3), (1, 2), (2, 0), (3, 1), (0, 1)]):
        circuit.rzz(0.1 + step, *pair)
        circuit.h(pair[0])
        circuit.t(pair[0])
    for layout in ([0, 1, 2, 3], [4, 0, 3, 1]):
        options = {"coupling_map": ONE_WAY, "initial_layout": layout, "optimization_level": 0}
        given = transpile(
            circuit, basis_gates=[gate, "rz", "sx", "x"], seed_transpiler=1, **options
        )
        routed = recovered(from_qiskit(given), keeps_rotations=True)
        free, qubit_on = unrouted(routed, given.layout.initial_index_layout())
        assert [qubit_on[wire] for wire in given.layout.final_index_layout()] == [0, 1, 2, 3]
        assert Operator(to_qiskit(free)) == Operator(circuit).expand(np.eye(2))
        assert all(4 not in operation.qubits for operation in free.operations)
        assert terms_of(free) == terms_of(expand(from_qiskit(circuit)))


def terms_of(circuit):
    return sorted(gate.needs[0][:2] for gate in network_of(circuit).gates)
