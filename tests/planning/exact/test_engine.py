import random
import time
from dataclasses import replace

import numpy as np
import pytest
from numba import njit

from cnot_core.budget import Budget
from cnot_core.cost import Metric
from cnot_core.gf2 import identity, inverse, matrix_of, transpose
from cnot_core.plan import Plan, Status
from cnot_core.task import MatrixTask
from planning.bounds import lower_bound
from planning.bounds.structure import Structure
from planning.exact import prover
from planning.exact.engine import ExactSearch
from planning.exact.estimate import cnots_needed
from tests.exhaustive import (
    all_matrices,
    fewest_cnots_at_least_depth,
    graphs,
    optimum,
    random_task,
    solves,
)


@pytest.mark.parametrize("graph", graphs(4))
@pytest.mark.parametrize("permute", [False, True])
@pytest.mark.parametrize("metric", Metric)
def test_it_agrees_with_exhaustive_search(graph, permute, metric):
    draw = random.Random(graph)
    for size in (2, 3, 4):
        rules = {"coupling": graphs(size)[graph], "permute": permute, "metric": metric}
        tasks = [random_task(draw, size, gates, **rules) for gates in range(12)]
        tasks += [MatrixTask(rows, **rules) for rows in draw.choices(all_matrices(size), k=12)]
        for task in tasks:
            outcome = ExactSearch().solve(task, Budget())
            if optimum(task) is None:
                assert outcome.status is Status.UNSOLVABLE
                continue
            assert solves(task, outcome.plan)
            assert outcome.cost == outcome.lower_bound == optimum(task), task
            if metric is Metric.DEPTH:
                assert len(outcome.plan.cnots) == fewest_cnots_at_least_depth(task), task


def test_the_compiled_estimate_is_the_plain_bound():
    compiled = njit(_nrt=False)(lambda z, x, permute, work: cnots_needed(z, x, permute, 99, work))
    draw = random.Random(6)
    for _ in range(300):
        size = draw.randint(2, 12)
        rows = tuple(draw.sample(random_task(draw, size, draw.randrange(20)).rows, size))
        duals = transpose(inverse(rows))
        for permute in (False, True):
            goals = [None] * size if permute else identity(size)
            changed = max(
                sum(r != g if g else r.bit_count() > 1 for r, g in zip(m, goals, strict=True))
                for m in (rows, duals)
            )
            found = compiled(np.array(rows), np.array(duals), permute, np.zeros(size, np.int64))
            assert found == max(Structure(rows, permute).link_bound, changed)


def test_the_hardest_matrix_on_five_wires():
    outcome = ExactSearch().solve(MatrixTask((*identity(5)[1:], 1)), Budget())
    assert (outcome.cost, outcome.status) == (12, Status.OPTIMAL)


@pytest.mark.parametrize("permute", [False, True])
def test_the_optimum_on_six_wires_survives_inversion_and_transposition(permute):
    task = random_task(random.Random(7), 6, 40, permute=permute)
    forms = [task.rows, inverse(task.rows), transpose(task.rows)]
    outcomes = [ExactSearch().solve(replace(task, rows=rows), Budget()) for rows in forms]
    assert solves(task, outcomes[0].plan)
    assert len({(o.cost, o.lower_bound) for o in outcomes}) == 1
    assert outcomes[0].cost == outcomes[0].lower_bound > lower_bound(task).value


def test_pattern_databases_do_not_change_the_answer(monkeypatch):
    draw = random.Random(8)
    tasks = [random_task(draw, 5, 30, coupling=graphs(5)["line"], permute=p) for p in (False, True)]
    monkeypatch.setattr(prover.Prover, "_patterns_would_pay", lambda self: False)
    plain = [ExactSearch().solve(task, Budget()) for task in tasks]
    monkeypatch.setattr(prover.Prover, "_patterns_would_pay", lambda self: True)
    assert [ExactSearch().solve(task, Budget()).cost for task in tasks] == [o.cost for o in plain]


@pytest.mark.parametrize("size", [14, 24])
def test_a_wide_sparse_matrix_is_proved(size):
    ladder = [(i, i + 1) for i in range(size - 1)]
    task = MatrixTask(matrix_of([(0, 1), (2, 0), (2, 0), (0, 1), *ladder], size))
    outcome = ExactSearch().solve(task, Budget())
    assert solves(task, outcome.plan)
    assert outcome.cost == outcome.lower_bound == size - 1


def test_ties_by_count_go_to_depth():
    chain = ((0, 1), (0, 2), (0, 3), (4, 3))
    start = Plan(chain, tuple(range(5)))
    outcome = ExactSearch().solve(MatrixTask(matrix_of(chain, 5)), Budget(), start)
    assert (start.key(Metric.COUNT), outcome.plan.key(Metric.COUNT)) == ((4, 4), (4, 3))


@pytest.mark.parametrize("metric", Metric)
def test_out_of_effort_or_time_it_keeps_the_start_and_reports_the_gap(metric):
    cnots = tuple(tuple(random.Random(i).sample(range(10), 2)) for i in range(60))
    task, start = MatrixTask(matrix_of(cnots, 10), metric=metric), Plan(cnots, tuple(range(10)))
    for engine, budget in [
        (ExactSearch(10_000), Budget()),
        (ExactSearch(), Budget(time.monotonic())),
        (ExactSearch(10**7, trusts_start=True), Budget(memory_mb=1)),
    ]:
        outcome = engine.solve(task, budget, start)
        assert (outcome.plan, outcome.status) == (start, Status.FEASIBLE)
        assert outcome.lower_bound >= lower_bound(task).value and outcome.bound.reason
    assert ExactSearch(10_000).solve(task, Budget()).status is Status.UNKNOWN


def test_with_no_deadline_earlier_tasks_do_not_change_the_result():
    task = random_task(random.Random(9), 6, 40)
    prover._perimeters.clear()
    cold = ExactSearch(5_000).solve(task, Budget())
    ExactSearch().solve(task, Budget())
    assert cold.plan is None and ExactSearch(5_000).solve(task, Budget()) == cold
