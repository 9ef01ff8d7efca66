import random
import threading

import pytest

from cnot_core.budget import Budget
from cnot_core.circuit.gates import gate
from cnot_core.circuit.measures import measure
from cnot_core.circuit.operations import Circuit, cnot
from cnot_core.cost import Metric
from cnot_core.coupling import Coupling
from cnot_core.plan import CircuitPlan, Status
from cnot_core.task import CircuitTask
from plan_cnot.formats.qasm import parse_qasm, write_qasm
from plan_cnot.verify.results import check_circuit_result
from planning.whole.engine import WholeSearch
from tests.random_circuits import EVERYTHING, ONE_QUBIT, UNITARY, do_the_same, random_qasm

QUICK = WholeSearch(effort=0.02)


def ring(size, directed=False):
    return Coupling.from_edges([(i, (i + 1) % size) for i in range(size)], directed=directed)


def random_task(draw, size, gates, others=EVERYTHING, coupling=None, **rules):
    text = random_qasm(draw, size, gates, others, coupling and coupling.arcs, measured=True)
    return text, CircuitTask(parse_qasm(text, "test"), coupling=coupling, **rules)


@pytest.mark.parametrize("metric", Metric)
@pytest.mark.parametrize("permute", [False, True])
@pytest.mark.parametrize("coupling", [None, ring(4), ring(4, directed=True)])
def test_results_do_the_same_in_simulation(coupling, permute, metric):
    draw = random.Random(0)
    for seed in range(4):
        text, task = random_task(draw, 4, 35, coupling=coupling, permute=permute, metric=metric)
        outcome = QUICK.solve(task, Budget(seed=seed))
        plan = outcome.plan
        assert do_the_same(text, write_qasm(plan.circuit), final=plan.layout)
        check_circuit_result(task, plan.circuit, plan.layout)
        assert outcome.lower_bound <= outcome.cost <= CircuitPlan.of(task.circuit).cost(metric)


@pytest.mark.parametrize("permute", [False, True])
@pytest.mark.parametrize("coupling", [None, ring(20)])
def test_a_long_wide_circuit_is_cut_and_joined(coupling, permute):
    _, task = random_task(random.Random(1), 20, 1500, coupling=coupling, permute=permute)
    plan = QUICK.improve(task, Budget(jobs=2))
    check_circuit_result(task, plan.circuit, plan.layout)
    assert len(plan.cnots) < 0.95 * measure(task.circuit.operations).cnots


@pytest.mark.parametrize("gates", [60, 1200])
def test_keep_depth_lets_neither_depth_grow(gates):
    _, task = random_task(random.Random(2), 5, gates, UNITARY, keep_depth=True, permute=True)
    before = measure(task.circuit.operations)
    after = measure(QUICK.improve(task, Budget()).circuit.operations)
    assert after.cnots < before.cnots
    assert not after.is_deeper_than(before)


def test_cnots_cancel_across_gates_and_the_bound_proves_it():
    gadget = [cnot(0, 2), cnot(1, 2), gate("t", 2), cnot(1, 2), cnot(0, 2)]
    again = [gate("t", 0), cnot(1, 0), cnot(2, 0), gate("s", 0), cnot(2, 0), cnot(1, 0)]
    outcome = WholeSearch().solve(CircuitTask(Circuit(3, (*gadget, *again))), Budget())
    assert outcome.cost == 4
    ladder = [cnot(0, 1), gate("t", 1), cnot(1, 2), cnot(0, 2), gate("t", 0), cnot(0, 2)]
    outcome = WholeSearch().solve(CircuitTask(Circuit(3, tuple(ladder))), Budget())
    assert (outcome.cost, outcome.status) == (2, Status.OPTIMAL)


def test_depth_may_cost_nothing_in_count():
    fan_in = (cnot(0, 3), cnot(1, 3), cnot(2, 3), gate("t", 3), cnot(2, 3), cnot(1, 3), cnot(0, 3))
    task = CircuitTask(Circuit(4, fan_in), metric=Metric.DEPTH)
    assert WholeSearch().improve(task, Budget()).key(Metric.DEPTH) == (4, 6)


def test_a_wire_is_not_borrowed_after_its_last_measurement():
    text = """OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[1];
        h q[0]; cx q[0],q[1]; measure q[0] -> c[0]; if(c==1) h q[1];"""
    task = CircuitTask(parse_qasm(text, "test"), permute=True)
    for seed in range(10):
        names = [op.name for op in QUICK.improve(task, Budget(seed=seed)).circuit.operations]
        assert names[:3] == ["h", "cx", "measure"]


def test_conditioned_cnots_do_not_end_the_search_early():
    draw = random.Random(5)
    text = random_qasm(draw, 5, 60, ["t {0}", "h {0}"])
    plain = WholeSearch(0.2).improve(CircuitTask(parse_qasm(text, "test")), Budget())
    longer = CircuitTask(parse_qasm(text + "if(c==1) cx q[0],q[1];" * 60, "test"))
    assert len(WholeSearch(0.2).improve(longer, Budget()).cnots) <= len(plain.cnots) + 60 + 1


def test_the_seed_alone_decides_the_result():
    _, task = random_task(random.Random(3), 6, 80, ONE_QUBIT)
    one, two, other = (
        QUICK.improve(task, Budget(jobs=jobs, seed=seed)) for jobs, seed in [(1, 1), (3, 1), (1, 2)]
    )
    assert one == two != other


def test_a_stopped_search_returns_a_valid_circuit():
    _, task = random_task(random.Random(4), 5, 50)
    stop = threading.Event()
    stop.set()
    plan = WholeSearch().improve(task, Budget(stops=(stop,)))
    check_circuit_result(task, plan.circuit, plan.layout)
    assert len(plan.cnots) == measure(task.circuit.operations).cnots
