import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from random import Random

import psutil
import pytest

import plan_cnot
from cnot_core.budget import Budget
from cnot_core.cost import Metric
from cnot_core.errors import InputError
from cnot_core.gf2 import matrix_of
from cnot_core.plan import Plan, Status
from cnot_core.task import CircuitTask, MatrixTask
from plan_cnot.formats.qasm import parse_qasm
from plan_cnot.verify.results import check_circuit_result
from planning.external import engine
from planning.external.engine import CircuitPlannerEngine, PlannerEngine
from problem_gen.generators import random_cnots
from tests.exhaustive import fewest_cnots_at_least_depth, graphs, optimum, random_task, solves
from tests.random_circuits import random_qasm

pytest.importorskip("up_fast_downward")

EXAMPLE = matrix_of([(3, 1), (1, 3), (1, 0), (3, 1), (1, 0), (3, 1)], 4)
HARD_START = Plan(tuple(random_cnots(Random(0), 8, 60, None)), tuple(range(8)))
HARD = MatrixTask(matrix_of(HARD_START.cnots, 8))


def assert_optimal(task, outcome):
    assert solves(task, outcome.plan)
    assert outcome.cost == outcome.lower_bound == optimum(task)
    if task.metric is Metric.DEPTH:
        assert len(outcome.plan.cnots) == fewest_cnots_at_least_depth(task)


def running_planners():
    family = psutil.Process().children(recursive=True)
    return [p for p in family if p.status() != psutil.STATUS_ZOMBIE and p.name() == "downward"]


# The portfolio's tests take the planner through every variant and metric.
@pytest.mark.parametrize(("permute", "metric"), [(True, Metric.COUNT), (False, Metric.DEPTH)])
def test_optima_on_one_way_edges_are_those_of_exhaustive_search(permute, metric):
    ring = graphs(4)["one-way ring"]
    task = random_task(Random(1), 4, 7, coupling=ring, permute=permute, metric=metric)
    assert_optimal(task, PlannerEngine().solve(task, Budget()))


@pytest.mark.parametrize(("permute", "metric"), [(False, Metric.COUNT), (True, Metric.DEPTH)])
def test_lm_cut_finds_the_same_optimum_in_strips(permute, metric):
    task = MatrixTask(EXAMPLE, coupling=graphs(4)["line"], permute=permute, metric=metric)
    assert_optimal(task, PlannerEngine("astar(lmcut())").solve(task, Budget()))


@pytest.mark.parametrize("metric", list(Metric))
@pytest.mark.parametrize("graph", [None, "line"])
def test_a_fan_in_is_planned_as_its_transpose(graph, metric):
    rows = matrix_of([(0, 2), (1, 2), (3, 2), (2, 1)], 4)
    task = MatrixTask(rows, coupling=graph and graphs(4)[graph], metric=metric)
    assert engine._better_posed(task).rows != rows
    assert_optimal(task, PlannerEngine().solve(task, Budget()))


def test_another_installed_engine():
    pytest.importorskip("up_symk")
    task = MatrixTask(matrix_of([(0, 1), (1, 2), (2, 0)], 3))
    assert_optimal(task, PlannerEngine("symk-opt").solve(task, Budget()))


def test_an_impossible_matrix_is_proved_so():
    task = MatrixTask(matrix_of([(1, 0)], 3), coupling=graphs(3)["one-way line"])
    assert PlannerEngine().solve(task, Budget()).status is Status.UNSOLVABLE


def test_a_known_optimal_plan_is_proved_and_kept():
    start = Plan(((0, 1), (1, 0), (0, 1), (1, 2)), (0, 1, 2))
    task = MatrixTask(matrix_of(start.cnots, 3))
    outcome = PlannerEngine().solve(task, Budget(), start)
    assert (outcome.plan, outcome.lower_bound, outcome.trouble) == (start, optimum(task), "")
    assert outcome.runs.calls == 1 and outcome.runs.expansions > 0


def test_an_anytime_search_gives_its_best_plan():
    task = MatrixTask((3, 6, 7))
    first, last = (f"lazy_wastar([goalcount()],w={weight})" for weight in (3, 0))
    hasty = PlannerEngine(first).solve(task, Budget())
    outcome = PlannerEngine(f"iterated([{first},{last}])").solve(task, Budget())
    assert solves(task, outcome.plan)
    assert (outcome.cost, outcome.lower_bound) == (optimum(task), 0)
    assert outcome.cost < hasty.cost and outcome.runs.expansions > hasty.runs.expansions


def test_a_heuristic_that_refuses_conditional_effects_gets_strips():
    task = MatrixTask((1, 3))
    outcome = PlannerEngine("astar(landmark_cost_partitioning(lm_hm(m=1)))").solve(task, Budget())
    assert outcome.plan.cnots == ((0, 1),)


def test_parallel_runs_do_not_mix():
    tasks = [random_task(Random(seed), 3, 5) for seed in range(4)]
    with ThreadPoolExecutor(2) as pool:
        outcomes = list(pool.map(lambda task: PlannerEngine().solve(task, Budget()), tasks))
    for task, outcome in zip(tasks, outcomes, strict=True):
        assert_optimal(task, outcome)


def test_a_stop_ends_the_planner_and_keeps_its_bound():
    stop, seen = threading.Event(), []
    with ThreadPoolExecutor(1) as pool:
        solve = PlannerEngine("astar(blind())").solve
        pending = pool.submit(solve, HARD, Budget(stops=(stop,)), HARD_START)
        while not (pending.done() or any(p.cpu_times().user > 0.5 for p in seen)):
            time.sleep(0.1)
            seen = running_planners()
        stop.set()
        outcome = pending.result()
    assert outcome.plan == HARD_START
    assert "ran out of time" in outcome.trouble
    assert 0 < outcome.lower_bound < 10
    assert not psutil.wait_procs(seen, timeout=10)[1] or seen[0].status() == psutil.STATUS_ZOMBIE


def test_a_planner_out_of_memory_says_so():
    outcome = PlannerEngine("astar(blind())").solve(HARD, Budget(memory_mb=64))
    assert outcome.status is Status.UNKNOWN
    assert outcome.trouble == "the planner ran out of memory"


def test_a_bad_search_is_the_users_error():
    with pytest.raises(InputError, match=r"is refused: .*'nonsense'"):
        PlannerEngine("astar(nonsense())").solve(MatrixTask(EXAMPLE), Budget())


@pytest.mark.parametrize("planner", ["astar(nonsense())", "symk-otp"])
def test_a_misspelt_planner_is_refused_even_with_nothing_to_plan(planner):
    with pytest.raises(InputError, match="--planner"):
        plan_cnot.optimize(
            'OPENQASM 2.0; include "qelib1.inc"; qreg q[1]; h q[0];', planner=planner
        )


def circuit(body):
    return parse_qasm(f'OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; creg c[3]; {body}', "test")


@pytest.mark.parametrize(
    ("body", "permute", "cnots"),
    [
        ("cx q[0],q[1]; t q[0]; x q[1]; cx q[0],q[1];", False, 0),
        ("cx q[0],q[1]; barrier q; cx q[0],q[1];", False, 2),
        ("swap q[0],q[1]; ccx q[0],q[1],q[2]; measure q -> c;", True, 0),
        ("cx q[0],q[1]; measure q[0] -> c[0]; cx q[1],q[2]; if(c==1) h q[2];", False, 2),
    ],
)
def test_whole_circuits_keep_their_meaning(body, permute, cnots):
    task = CircuitTask(circuit(body), permute=permute)
    outcome = CircuitPlannerEngine().solve(task, Budget())
    check_circuit_result(task, outcome.plan.circuit, outcome.plan.layout)
    assert outcome.cost == outcome.lower_bound == cnots


@pytest.mark.parametrize("seed", [1, 2])
def test_fast_downward_checks_our_whole_circuit_search(seed):
    from planning.whole.engine import WholeSearch

    coupling = graphs(3)["line"] if seed & 1 else None
    gates = ["t {0}", "t {0}", "h {0}", "sx {0}", "cz {0},{1}"]
    text = random_qasm(Random(seed), 3, 14, gates, coupling and coupling.arcs)
    task = CircuitTask(parse_qasm(text, "random"), coupling=coupling, permute=bool(seed & 2))
    proved = CircuitPlannerEngine("astar(blind())").solve(task, Budget())
    check_circuit_result(task, proved.plan.circuit, proved.plan.layout)
    assert proved.status is Status.OPTIMAL
    assert WholeSearch().solve(task, Budget()).cost == proved.cost


def test_depth_is_proved_only_where_layers_are_cnot_depth():
    body = "cx q[0],q[1]; h q[0]; cx q[0],q[1]; t q[1]; cx q[1],q[2];"
    task = CircuitTask(circuit(body), metric=Metric.DEPTH)
    blind = CircuitPlannerEngine("astar(blind())")
    assert blind.solve(task, Budget()).status is Status.OPTIMAL
    joined = replace(task, circuit=circuit(f"{body} cz q[0],q[2];"))
    assert blind.solve(joined, Budget()).lower_bound == 0


@pytest.mark.parametrize("options", [{}, {"permute": True, "coupling": [(0, 1), (1, 2)]}])
def test_the_blocks_count_every_call_once(options, monkeypatch):
    calls, run_planner = [], engine.run_planner
    monkeypatch.setattr(
        engine, "run_planner", lambda *given: calls.append(1) or run_planner(*given)
    )
    body = "cx q[0],q[1]; cx q[1],q[0]; cx q[1],q[2]; h q;" * 3
    text = f'OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; {body}'
    blocks = plan_cnot.optimize(text, engine="planner", jobs=1, **options).blocks
    assert len(blocks) == 3
    assert sum(block.planner_calls for block in blocks) == len(calls) > 0
