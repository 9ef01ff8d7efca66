import random
import time
from importlib.util import find_spec

import pytest

from cnot_core.budget import Budget
from cnot_core.cost import Metric
from cnot_core.coupling import Coupling
from cnot_core.errors import NoPlanError
from cnot_core.gf2 import matrix_of
from cnot_core.task import MatrixTask
from plan_cnot.optimizer.matrix import solve_matrix
from plan_cnot.run.choice import EngineChoice
from plan_cnot.run.registry import ENGINES
from tests.exhaustive import fewest_cnots_at_least_depth, graphs, optimum, random_task, solves


@pytest.mark.parametrize("name", ENGINES)
def test_every_exact_engine_variant_and_metric_agrees_with_exhaustive_search(name):
    if name == "planner" and not find_spec("up_fast_downward"):
        pytest.skip("Fast Downward is not installed")
    draw = random.Random(name)
    # Each variant meets each metric; sizes and graphs take turns.
    cases = [(3, "complete"), (4, "line"), (4, "complete"), (3, "one-way ring")]
    for permute in (False, True):
        metrics = [Metric.COUNT] * 2 + [Metric.DEPTH] * 2
        for (size, graph), metric in zip(cases, metrics[:: 1 - 2 * permute], strict=True):
            rules = {"coupling": graphs(size)[graph], "permute": permute, "metric": metric}
            task = max((random_task(draw, size, 4, **rules) for _ in range(5)), key=optimum)
            plan, (block,) = solve_matrix(task, EngineChoice(name), Budget())
            assert solves(task, plan)
            assert plan.cost(metric) == block.after == block.lower_bound == optimum(task), task
            assert block.engine == ("search" if name == "auto" else name)
            if metric is Metric.DEPTH:
                assert len(plan.cnots) == fewest_cnots_at_least_depth(task), task


@pytest.mark.parametrize("name", ENGINES)
def test_an_impossible_matrix_is_refused_before_any_engine_runs(name):
    backward = MatrixTask(matrix_of([(2, 0)], 3), coupling=graphs(3)["one-way line"])
    with pytest.raises(NoPlanError, match="no circuit exists"):
        solve_matrix(backward, EngineChoice(name), Budget(time.monotonic()))


@pytest.mark.parametrize("permute", [False, True])
def test_a_small_matrix_on_a_large_device_is_proved_on_the_wires_named(permute):
    ring = Coupling.from_edges((i, (i + 1) % 100) for i in range(100))
    task = MatrixTask(matrix_of([(98, 1)], 100), coupling=ring, permute=permute)
    plan, (block,) = solve_matrix(task, EngineChoice(), Budget())
    assert solves(task, plan)
    small = MatrixTask(matrix_of([(0, 3)], 4), coupling=graphs(4)["line"], permute=permute)
    assert block.after == block.lower_bound == optimum(small)
    assert len(block.qubits) == 100


def test_the_identity_on_many_wires_needs_nothing():
    plan, (block,) = solve_matrix(MatrixTask(matrix_of([], 50)), EngineChoice(), Budget())
    assert (plan.cnots, block.lower_bound, len(block.qubits)) == ((), 0, 50)


@pytest.mark.parametrize("metric", Metric)
def test_a_gap_says_where_both_of_its_ends_came_from(metric):
    task = random_task(random.Random(14), 12, 200, metric=metric)
    plan, (block,) = solve_matrix(task, EngineChoice("search"), Budget(time.monotonic() + 0.3))
    assert solves(task, plan)
    assert 0 < block.lower_bound < block.after and block.bound_by
    assert block.found_by not in ("", "the input")
