import random
import time

import pytest

from cnot_core.budget import Budget
from cnot_core.circuit.gates import gate
from cnot_core.circuit.measures import measure
from cnot_core.circuit.operations import Circuit, Kind, cnot
from cnot_core.cost import Metric
from cnot_core.coupling import Coupling
from cnot_core.gf2 import matrix_of
from cnot_core.task import CircuitTask, MatrixTask
from plan_cnot.formats.qasm import parse_qasm
from plan_cnot.optimizer.slices import optimize_slices
from plan_cnot.run.choice import EngineChoice
from plan_cnot.verify.results import check_circuit_result
from tests.exhaustive import graphs, optimum
from tests.random_circuits import ONE_QUBIT, random_qasm

RING = Coupling.from_edges((i, (i + 1) % 5) for i in range(5))
ALONG_THE_RING = "cx q[0],q[1]; cx q[1],q[2]; cx q[2],q[3]; cx q[1],q[2]; cx q[0],q[1];"
ZERO_TO_THREE = ALONG_THE_RING + "cx q[1],q[2]; cx q[2],q[3]; cx q[1],q[2];"


def optimized(circuit, budget=None, choice=None, **rules):
    if isinstance(circuit, str):
        head = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[5]; creg c[1];'
        circuit = parse_qasm(circuit if "OPENQASM" in circuit else head + circuit, "test")
    task = CircuitTask(circuit, **rules)
    plan, blocks = optimize_slices(task, choice or EngineChoice(), budget or Budget())
    check_circuit_result(task, plan.circuit, plan.layout)
    assert all(block.lower_bound <= block.after for block in blocks)
    return plan, blocks


@pytest.mark.parametrize("coupling", [None, RING, graphs(5)["one-way ring"]])
@pytest.mark.parametrize("metric", Metric)
@pytest.mark.parametrize("keep_depth", [False, True])
def test_any_circuit_stays_right_and_gets_no_worse(coupling, metric, keep_depth):
    draw = random.Random(11)
    rules = {"coupling": coupling, "metric": metric, "keep_depth": keep_depth}
    for others in [{}, {}, {"others": ONE_QUBIT}]:
        text = random_qasm(draw, 5, 30, arcs=coupling and coupling.arcs, measured=True, **others)
        before = measure(parse_qasm(text, "test").operations)
        fixed, free = (optimized(text, permute=permute, **rules)[0] for permute in (False, True))
        for plan in (fixed, free):
            after = measure(plan.circuit.operations)
            assert plan.key(metric) <= metric.key(before.cnots, before.cnot_depth)
            assert not keep_depth or (
                after.depth <= before.depth and after.t_depth <= before.t_depth
            )
        if metric is Metric.COUNT and not keep_depth:
            assert len(free.cnots) <= len(fixed.cnots)


def test_a_slice_borrows_a_wire_and_its_proof_covers_the_device():
    plan, (block,) = optimized(ZERO_TO_THREE, coupling=RING)
    assert (block.before, block.after, block.lower_bound) == (8, 4, 4)
    assert block.qubits == (0, 1, 2, 3, 4) and {w for c in plan.cnots for w in c} == {0, 3, 4}


@pytest.mark.parametrize("graph", graphs(4))
@pytest.mark.parametrize("permute", [False, True])
@pytest.mark.parametrize("metric", Metric)
def test_a_widened_bound_is_the_optimum_on_the_wires_named(graph, permute, metric):
    draw = random.Random(graph)
    rules = {"coupling": graphs(4)[graph], "permute": permute, "metric": metric}
    arcs = [arc for arc in MatrixTask(matrix_of([], 4), **rules).arcs() if 3 not in arc]
    for gates in range(2, 12):
        cnots = draw.choices(arcs, k=gates)
        _, (block,) = optimized(Circuit(4, tuple(cnot(*pair) for pair in cnots)), **rules)
        named = MatrixTask(matrix_of(cnots, 4), **rules).restricted_to(block.qubits)
        assert block.lower_bound == optimum(named), cnots


def test_a_wire_is_borrowed_before_its_final_measurement_but_not_after_one_that_is_used():
    plan, _ = optimized("measure q[4] -> c[0];" + ZERO_TO_THREE, coupling=RING)
    assert len(plan.cnots) == 4 and plan.circuit.operations[-1].kind is Kind.MEASURE
    used = "measure q[4] -> c[0]; if(c==1) x q[0];"
    _, (block,) = optimized(used + ZERO_TO_THREE, coupling=RING)
    assert (block.after, block.lower_bound, block.qubits) == (8, 8, (0, 1, 2, 3))


def test_a_slice_that_permutes_does_not_borrow_a_wire_that_must_stay_on_its_edge():
    tailed = Coupling.from_edges([*RING.arcs, (4, 5)])
    head = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[6];'
    around = head + "cx q[0],q[1]; barrier q;" + ZERO_TO_THREE + "barrier q; cz q[4],q[5];"
    plan, blocks = optimized(around, coupling=tailed, permute=True)
    assert plan.layout[4:] == (4, 5) and blocks[-1].qubits == (0, 1, 2, 3)


def test_a_permutation_is_carried_into_the_next_slice():
    swapped = "swap q[0],q[1]; h q[1]; cx q[0],q[1]; t q[1]; cx q[1],q[0];"
    plan, blocks = optimized(swapped, coupling=RING, permute=True)
    assert (plan.cnots, plan.layout) == (((1, 0), (0, 1)), (1, 0, 2, 3, 4))
    assert [(b.after, b.lower_bound) for b in blocks] == [(0, 0), (1, 1), (1, 1)]


def test_a_slice_that_may_not_permute_claims_no_proof_for_free_outputs():
    _, (block,) = optimized("swap q[0],q[1]; cz q[1],q[2];", coupling=RING, permute=True)
    assert (block.after, block.lower_bound) == (3, 0)


def wide_slice():
    draw = random.Random(12)
    return Circuit(9, tuple(cnot(*draw.sample(range(9), 2)) for _ in range(50)))


def test_with_no_time_each_slice_is_kept_and_its_gap_reported():
    plan, (block,) = optimized(wide_slice(), Budget(time.monotonic()))
    assert plan.circuit == wide_slice()
    assert 8 <= block.lower_bound < block.after == 50
    assert (block.found_by, block.bound_by) == ("the input", "components and rank")


def test_with_no_time_even_for_the_bookkeeping_nothing_is_claimed(monkeypatch):
    monkeypatch.setattr("plan_cnot.optimizer.slices._GRACE_SECONDS", -1)
    plan, (block,) = optimized(wide_slice(), Budget(time.monotonic()))
    assert (plan.circuit, block.after, block.lower_bound) == (wide_slice(), 50, 0)


def test_a_slice_too_large_to_prove_is_shortened_alike_on_any_number_of_cores():
    choice = EngineChoice(heuristic=True)
    one, two = (optimized(wide_slice(), Budget(jobs=jobs), choice)[0] for jobs in (1, 2))
    assert one == two and len(one.cnots) < 28


def test_a_thousand_slices_on_a_wide_device():
    line = Coupling.from_edges((i, i + 1) for i in range(126))
    operations = []
    for i in range(1000):
        a = i % 250 if i % 250 < 125 else 249 - i % 250
        operations += [cnot(a, a + 1), cnot(a + 1, a)] * 2 + [gate("h", a), gate("h", a + 1)]
    plan, blocks = optimized(Circuit(127, tuple(operations)), coupling=line)
    assert len(plan.cnots) == 2000
    assert {(b.lower_bound, len(b.qubits)) for b in blocks} == {(2, 127)}
