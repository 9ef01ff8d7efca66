import pytest

from cnot_core.coupling import Coupling
from cnot_core.errors import EngineError
from cnot_core.task import CircuitTask, MatrixTask
from plan_cnot.formats.qasm import parse_qasm
from plan_cnot.verify.results import check_circuit_result, check_matrix_result

ONE_WAY = Coupling.from_edges([(0, 1), (1, 2)], directed=True)


def circuit(gates):
    return parse_qasm(f'include "qelib1.inc"; qreg q[3]; creg c[1]; {gates}', "test")


def test_a_right_matrix_plan_passes():
    check_matrix_result(MatrixTask((3, 1, 4), permute=True, coupling=ONE_WAY), [(0, 1)], (1, 0, 2))


@pytest.mark.parametrize(
    ("cnots", "layout", "fault"),
    [
        ([], (0, 1, 2), "another matrix"),
        ([(1, 0), (1, 0), (0, 1)], (0, 1, 2), "not allowed"),
        ([(0, 3)], (0, 1, 2), "not allowed"),
        ([(0, 1)], (1, 0, 2), "permuted"),
        ([(0, 1)], (0, 1, 1), "not a permutation"),
    ],
)
def test_wrong_matrix_plans(cnots, layout, fault):
    with pytest.raises(EngineError, match=fault):
        check_matrix_result(MatrixTask((1, 3, 4), coupling=ONE_WAY), cnots, layout)


@pytest.mark.parametrize(
    ("before", "after", "fault"),
    [
        ("", "cx q[1],q[0]; cx q[1],q[0];", "not on the coupling graph"),
        ("", "swap q[0],q[1]; swap q[0],q[1];", "not on the coupling graph"),
        ("cz q[0],q[2];", "cz q[0],q[2];", "not on the coupling graph"),
        ("if(c==1) cx q[0],q[2];", "if(c==1) cx q[0],q[2];", "not on the coupling graph"),
        ("t q[0]; t q[0];", "s q[0];", "added, dropped or changed"),
        ("rz(1e-20) q[0];", "rz(0) q[0];", "added, dropped or changed"),
        ("t q[0]; measure q[0] -> c[0];", "measure q[0] -> c[0]; t q[0];", "last on its wire"),
        ("cx q[0],q[1]; barrier q; cx q[0],q[1];", "barrier q;", "barrier"),
        ("t q[0];", "t q[1];", "verification"),
    ],
)
def test_wrong_circuits(before, after, fault):
    with pytest.raises(EngineError, match=fault):
        task = CircuitTask(circuit(before), coupling=ONE_WAY)
        check_circuit_result(task, circuit(after), (0, 1, 2))


def test_only_one_qubit_gates_may_be_rewritten():
    task = CircuitTask(circuit("t q[0]; t q[0]; cz q[0],q[1];"))
    check_circuit_result(task, circuit("s q[0]; cz q[0],q[1];"), (0, 1, 2), rewritten=True)
    with pytest.raises(EngineError, match="added, dropped or changed"):
        opened = circuit("s q[0]; h q[1]; cx q[0],q[1]; h q[1];")
        check_circuit_result(task, opened, (0, 1, 2), rewritten=True)


def test_a_wrong_expansion_is_caught():
    wrong = circuit("h q[0]; cx q[0],q[1]; h q[0];")
    with pytest.raises(EngineError):
        original = circuit("cz q[0],q[1];")
        check_circuit_result(CircuitTask(wrong), wrong, (0, 1, 2), unexpanded=original)


def test_not_even_a_route_may_swap_through_a_measured_wire():
    tested, swaps = "if(c==1) x q[2];", "swap q[0],q[1]; swap q[0],q[1];"
    measured, wires = "measure q[0] -> c[0];", (0, 1, 2)
    task, result = CircuitTask(circuit(measured + tested)), circuit(measured + swaps + tested)
    with pytest.raises(EngineError, match="last on its wire"):
        check_circuit_result(task, result, wires, initial=wires)
    with pytest.raises(EngineError, match="last on its wire"):
        check_circuit_result(task, result, wires)
    with pytest.raises(EngineError, match="last on its wire"):
        check_circuit_result(
            CircuitTask(circuit(measured)), circuit(measured + swaps), wires, wires
        )
