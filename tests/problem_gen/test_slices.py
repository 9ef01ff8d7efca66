from cnot_core.plan import Plan
from cnot_core.task import CircuitTask
from plan_cnot.formats.qasm import parse_qasm
from problem_gen.slices import Replacement, cut_into_slices, stay_on_edges
from tests.exhaustive import graphs

LINE = graphs(4)["line"]


def cut(body):
    text = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[4]; creg c[1];' + body
    return cut_into_slices(parse_qasm(text, "test"))


def listing(plan):
    return [(op.name, *op.qubits) for op in plan.circuit.operations]


def test_a_slice_takes_every_cnot_that_is_ready():
    slicing = cut("h q[0]; cx q[0],q[1]; t q[1]; cx q[1],q[0]; swap q[2],q[3];")
    assert [s.cnots for s in slicing.slices] == [((0, 1), (2, 3), (3, 2), (2, 3)), ((1, 0),)]
    assert listing(slicing.rebuilt([None, None])) == [
        *[("h", 0), ("cx", 0, 1), ("swap", 2, 3)],
        *[("t", 1), ("cx", 1, 0)],
    ]


def test_a_circuit_without_cnots_has_no_slices():
    assert cut("").slices == cut("h q[0]; measure q[0] -> c[0];").slices == ()


def test_a_classical_bit_orders_slices_and_its_measurement_seals_the_wire():
    slicing = cut("cx q[0],q[1]; measure q[1] -> c[0]; if(c==1) x q[2]; cx q[2],q[3];")
    assert [(s.qubits, s.sealed) for s in slicing.slices] == [((0, 1), set()), ((2, 3), {1})]


def test_what_follows_a_permutation_is_relabelled_and_final_measurements_stay_last():
    slicing = cut("measure q[3] -> c[0]; swap q[0],q[1]; swap q[1],q[2]; t q[2]; cx q[2],q[0];")
    plan = slicing.rebuilt([Replacement((0, 1, 2), Plan((), (1, 2, 0))), None])
    assert plan.layout == (1, 2, 0, 3)
    assert listing(plan) == [("t", 0), ("cx", 0, 1), ("measure", 3)]


def test_on_a_graph_only_a_last_slice_that_no_joint_gate_follows_may_permute():
    for ending, last_permutes in [("h q[0]; barrier q;", True), ("cz q[1],q[2];", False)]:
        slicing = cut("cx q[0],q[1]; h q[0]; cx q[0],q[1];" + ending)
        posed = slicing.posed(CircuitTask(slicing.circuit, coupling=LINE, permute=True))
        assert [piece.task.permute for piece in posed] == [False, last_permutes]


def test_gates_must_stay_on_edges_but_barriers_need_not():
    cz, barrier = (cut(f"{name} q[1],q[2];").opening for name in ("cz", "barrier"))
    assert stay_on_edges(cz, (3, 2, 1, 0), LINE) and stay_on_edges(barrier, (1, 0, 2, 3), LINE)
    assert not stay_on_edges(cz, (1, 0, 2, 3), LINE)
