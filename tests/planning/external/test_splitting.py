import time
from random import Random

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import LinearFunction, PermutationGate
from qiskit.quantum_info import Operator

import plan_cnot
from cnot_core.budget import Budget
from cnot_core.circuit.measures import measure
from cnot_core.cost import Metric
from cnot_core.coupling import Coupling
from cnot_core.task import CircuitTask, MatrixTask
from plan_cnot.formats.qasm import parse_qasm
from plan_cnot.verify.results import check_circuit_result
from planning.external.engine import CircuitPlannerEngine, PlannerEngine
from problem_gen.generators import uniform_matrix
from tests.exhaustive import graphs, random_task, solves
from tests.random_circuits import random_qasm

pytest.importorskip("up_fast_downward")

BRIEF = Budget(work=0.01)
RINGS = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 3), (5, 6), (6, 5)]


def test_a_dense_matrix_is_split_and_the_report_counts_the_calls():
    rows = uniform_matrix(Random(0), 12)
    matrix = np.array([[row >> j & 1 for j in range(12)] for row in rows])
    result = plan_cnot.synthesize(matrix, engine="planner", heuristic=True, effort="fast", jobs=1)
    assert (LinearFunction(result.circuit).linear == matrix).all()
    assert result.after.cnots < 12**2 / 2.5  # plain elimination takes about n² / 2
    (block,) = result.blocks
    assert block.planner_calls > 12 and block.expansions > 0 and block.planner_seconds > 0
    assert f"in {block.planner_calls} calls" in block.found_by
    assert "plain" not in block.found_by


@pytest.mark.parametrize("permute", [False, True])
@pytest.mark.parametrize(
    "device", [None, graphs(7)["line"], Coupling.from_edges(RINGS, directed=True)]
)
def test_there_is_a_circuit_on_any_device_even_with_no_time(device, permute):
    tasks = [random_task(Random(n), 7, 5 * n, coupling=device, permute=permute) for n in range(20)]
    for task in tasks:
        outcome = PlannerEngine(heuristic=True).solve(task, Budget(time.monotonic()))
        assert solves(task, outcome.plan) and not outcome.runs.calls
    assert outcome.found_by.startswith("plain elimination")
    outcome = PlannerEngine(heuristic=True).solve(task, BRIEF)
    assert solves(task, outcome.plan) and "plain" not in outcome.found_by


def test_a_named_planner_gets_subgoals_that_it_can_take():
    task = MatrixTask((3, 6, 7))
    outcome = PlannerEngine("astar(lmcut())", heuristic=True).solve(task, BRIEF)
    assert solves(task, outcome.plan)
    assert outcome.found_by.startswith("Fast Downward, astar with lmcut, on")
    assert "plain" not in outcome.found_by


@pytest.mark.parametrize("seed", range(4))
def test_windows_keep_the_meaning_of_any_circuit(seed):
    device = graphs(6)["line"] if seed & 1 else None
    gates = [
        "t {0}",
        "t {0}",
        "h {0}",
        "sx {0}",
        "cz {0},{1}",
        "measure {0} -> c[0]",
        "barrier {0}",
    ]
    text = random_qasm(Random(seed), 6, 130, gates, device and device.arcs)
    task = CircuitTask(
        parse_qasm(text, "random"),
        coupling=device,
        permute=bool(seed & 2),
        metric=Metric.DEPTH if seed == 3 else Metric.COUNT,
        keep_depth=seed == 0,
    )
    plan = CircuitPlannerEngine(heuristic=True).solve(task, Budget(work=0.15)).plan
    check_circuit_result(task, plan.circuit, plan.layout)
    after, before = measure(plan.circuit.operations), measure(task.circuit.operations)
    assert after.cnots < before.cnots
    assert not (task.keep_depth and after.is_deeper_than(before))


def test_qiskit_agrees_and_the_cores_do_not_matter():
    text = random_qasm(Random(7), 6, 100, ["t {0}", "h {0}"], None)
    options = {"engine": "planner", "heuristic": True, "scope": "whole", "effort": "fast"}
    one, two = (plan_cnot.optimize(text, permute=True, jobs=jobs, **options) for jobs in (1, 2))
    assert one.qasm == two.qasm and one.after.cnots < one.before.cnots
    back = one.circuit.compose(PermutationGate(one.final_layout), range(6))
    assert Operator(back).equiv(QuantumCircuit.from_qasm_str(text))
