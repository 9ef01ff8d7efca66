import random
import threading
import time
from dataclasses import replace

import pytest

from cnot_core.budget import Budget
from cnot_core.cost import Metric
from cnot_core.coupling import Coupling
from cnot_core.gf2 import identity, matrix_of
from cnot_core.plan import Outcome, Plan, Status
from cnot_core.task import MatrixTask
from planning.matrix import race
from planning.matrix.blocks import split
from planning.matrix.engine import MatrixSearch
from planning.matrix.problem import Problem
from planning.matrix.registers import register_sizes
from tests.exhaustive import all_matrices, graphs, optimum, random_task, solves

EXAMPLE = matrix_of([(3, 1), (1, 3), (1, 0), (3, 1), (1, 0), (3, 1)], 4)
EXPIRED = Budget(deadline=1e-9)


def grid(rows, columns):
    across = [(i, i + 1) for i in range(rows * columns) if (i + 1) % columns]
    return Coupling.from_edges(across + [(i, i + columns) for i in range((rows - 1) * columns)])


def dense(size, **rules):
    return MatrixTask(random_task(random.Random(size), size, 25 * size).rows, **rules)


def solved(task, budget=None, start=None, solver=None):
    plan = MatrixSearch(solver).solve(task, budget or Budget(), start).plan
    assert solves(task, plan)
    return plan


@pytest.fixture(autouse=True)
def little_effort(monkeypatch):
    monkeypatch.setattr(race, "_MOST_WORK", 200_000)


@pytest.mark.parametrize(
    ("graph", "permute", "cnots"),
    [("complete", False, 3), ("complete", True, 2), ("line", False, 8), ("line", True, 5)],
)
def test_the_papers_example(graph, permute, cnots):
    task = MatrixTask(EXAMPLE, coupling=graphs(4)[graph], permute=permute)
    assert len(solved(task).cnots) == cnots


@pytest.mark.parametrize("metric", Metric)
@pytest.mark.parametrize("permute", [False, True])
@pytest.mark.parametrize("graph", graphs(3))
def test_three_wires_get_the_optimum_or_are_called_unsolvable(graph, permute, metric):
    for rows in all_matrices(3)[::2]:
        task = MatrixTask(rows, coupling=graphs(3)[graph], permute=permute, metric=metric)
        outcome = MatrixSearch().solve(task, Budget())
        assert outcome.cost == optimum(task)
        assert solves(task, outcome.plan) if outcome.plan else outcome.status is Status.UNSOLVABLE


@pytest.mark.parametrize("metric", Metric)
@pytest.mark.parametrize("permute", [False, True])
@pytest.mark.parametrize("graph", ["complete", "line", "star", "one-way line"])
def test_four_wires_nearly_always_get_the_optimum(graph, permute, metric):
    draw, rules = random.Random(0), {"permute": permute, "metric": metric}
    tasks = [random_task(draw, 4, 10, coupling=graphs(4)[graph], **rules) for _ in range(15)]
    assert sum(solved(task).cost(metric) - optimum(task) for task in tasks) <= 1


@pytest.mark.parametrize("seed", range(40))
def test_any_device_gets_a_plan_and_never_a_worse_one(seed):
    draw = random.Random(seed)
    size = draw.choice([6, 11, 24, 70])
    edges = [tuple(draw.sample(range(size), 2)) for _ in range(draw.randint(size // 2, 2 * size))]
    coupling = Coupling.from_edges(edges, directed=seed % 2 == 0, size=size)
    gates = draw.choices(sorted(coupling.arcs), k=draw.choice([size, 8 * size]))
    permute, layout = seed % 4 < 2, list(range(size))
    if permute:
        draw.shuffle(layout)
    wires = matrix_of(gates, size)
    rules = {"coupling": coupling, "permute": permute, "metric": draw.choice(list(Metric))}
    task, start = (
        MatrixTask(tuple(wires[w] for w in layout), **rules),
        Plan(tuple(gates), tuple(layout)),
    )
    solved(task, EXPIRED)
    plan = solved(task, Budget(deadline=time.monotonic() + 0.05, jobs=2), start)
    assert plan.key(task.metric) <= start.key(task.metric)


@pytest.mark.parametrize("size", [1, 2, 9, 65, 300])
@pytest.mark.parametrize("permute", [False, True])
def test_there_is_a_plan_with_no_time_at_all(size, permute):
    task = dense(size, permute=permute) if size > 1 else MatrixTask((1,), permute=permute)
    assert len(solved(task, EXPIRED).cnots) <= size * size / (3 if size > 64 else 1)


def test_a_one_way_ring_makes_every_matrix():
    solved(dense(25, coupling=graphs(25)["one-way ring"]), EXPIRED)


def test_rows_cannot_cross_between_parts_of_a_device():
    coupling = Coupling.from_edges([(0, 1), (2, 3)])
    crossing, swapped = matrix_of([(1, 2)], 4), (4, 8, 1, 3)
    for rows, permute in [(crossing, False), (crossing, True), (swapped, False)]:
        task = MatrixTask(rows, coupling=coupling, permute=permute)
        assert MatrixSearch().solve(task, Budget()).status is Status.UNSOLVABLE
    assert len(solved(MatrixTask(swapped, coupling=coupling, permute=True)).cnots) == 1


def test_permutations_are_free_only_when_outputs_may_move():
    rows = identity(30)[1:] + identity(30)[:1]
    assert solved(MatrixTask(rows, permute=True)).cnots == ()
    assert len(solved(MatrixTask(rows)).cnots) == 3 * 29


def test_blocks_are_planned_apart_on_the_wires_they_need():
    task = MatrixTask(matrix_of([(0, 3), (50, 60)], 100), coupling=grid(10, 10))
    assert sorted(part.wires.tolist() for part in split(task).parts) == [[0, 1, 2, 3], [50, 60]]
    assert len(solved(task).cnots) == 8 + 1


def test_a_sparse_matrix_stays_sparse():
    assert len(solved(random_task(random.Random(0), 150, 200)).cnots) <= 205


@pytest.mark.parametrize("permute", [False, True])
def test_a_local_matrix_stays_local_on_a_large_device(permute):
    task = random_task(random.Random(0), 72, 150, coupling=grid(6, 12), permute=permute)
    if permute:
        task = replace(task, rows=task.rows[::-1])
    assert len(solved(task).cnots) <= 230


def test_depth_on_a_line_is_linear():
    task = dense(24, coupling=graphs(24)["line"], metric=Metric.DEPTH)
    assert solved(task).cost(Metric.DEPTH) <= 5 * 24


def test_each_metric_wins_at_its_own_cost():
    ladder = matrix_of([(wire, wire + 1) for wire in range(15)], 16)
    assert solved(MatrixTask(ladder)).key(Metric.COUNT) == (15, 15)
    assert solved(MatrixTask(ladder, metric=Metric.DEPTH)).cost(Metric.DEPTH) <= 7


def test_a_matrix_of_repeated_blocks_is_opened_by_registers():
    additions = [(0, 1), (2, 3), (1, 2), (3, 0), (0, 1), (2, 3)]
    gates = [(4 * c + bit, 4 * t + bit) for c, t in additions for bit in range(4)]
    gates += [(4 * register, 4 * register + 1) for register in range(4)]
    task = MatrixTask(matrix_of(gates, 16), permute=True)
    assert 4 in register_sizes(Problem(task))
    assert register_sizes(Problem(dense(16))) == []
    assert len(solved(task).cnots) <= len(gates)


@pytest.mark.parametrize("rules", [{}, {"coupling": grid(3, 4), "permute": True}])
def test_without_a_deadline_the_seed_alone_decides(rules):
    task = dense(12, **rules)
    assert solved(task, Budget(seed=3)) == solved(task, Budget(seed=3, jobs=3))


def test_each_improvement_is_reported():
    costs = []
    plan = solved(dense(20), Budget(on_improvement=costs.append))
    assert len(costs) > 1
    assert costs == sorted(set(costs), reverse=True)
    assert costs[-1] == len(plan.cnots)


def test_a_stop_ends_a_long_search():
    stop = threading.Event()
    budget = Budget(time.monotonic() + 3600, jobs=2, stops=(stop,))
    costs = []

    def stop_at_second_plan(cost):
        costs.append(cost)
        if len(costs) == 2:
            stop.set()

    assert (
        len(solved(dense(40), replace(budget, on_improvement=stop_at_second_plan)).cnots) < costs[0]
    )


def test_a_tiny_task_does_not_wait_for_its_deadline():
    task = MatrixTask(EXAMPLE, coupling=graphs(4)["line"])
    assert len(solved(task, Budget(deadline=time.monotonic() + 3600)).cnots) == 8


def test_the_window_solver_gets_small_tasks_with_their_plans():
    class Spy:
        name, sizes = "spy", set()

        def solve(self, task, budget, start):
            assert solves(task, start)
            self.sizes.add(task.size)
            return Outcome(start, task.metric, self.name)

    solved(dense(12), solver=Spy())
    assert max(Spy.sizes) == 5


@pytest.mark.parametrize("graph", ["complete", "line"])
def test_a_start_that_only_swaps_is_dropped_when_outputs_may_move(graph):
    gates = ((0, 1), (1, 0), (0, 1), (1, 2), (2, 1), (1, 2))
    task = MatrixTask(matrix_of(gates, 3), coupling=graphs(3)[graph], permute=True)
    assert solved(task, start=Plan(gates, (0, 1, 2))).cnots == ()


def test_a_very_long_start_is_replaced_even_with_no_time():
    draw = random.Random(0)
    gates = tuple(tuple(draw.sample(range(16), 2)) for _ in range(20_000))
    start = Plan(gates, tuple(range(16)))
    assert len(solved(MatrixTask(matrix_of(gates, 16)), EXPIRED, start).cnots) < 128
