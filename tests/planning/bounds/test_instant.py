import random
from dataclasses import replace

import pytest

from cnot_core.bound import Bound, Evidence
from cnot_core.budget import Budget
from cnot_core.cost import Metric
from cnot_core.coupling import Coupling
from cnot_core.gf2 import identity, matrix_of
from cnot_core.task import MatrixTask
from planning.bounds import is_solvable, lower_bound, spare_wires_of_use
from planning.bounds.structure import Structure
from planning.exact.engine import ExactSearch
from planning.exact.perimeter import Perimeter
from planning.exact.symmetry import NOTHING
from tests.exhaustive import all_matrices, graphs, optimum, random_task


@pytest.mark.parametrize("size", [1, 2, 3, 4])
@pytest.mark.parametrize("permute", [False, True])
def test_no_bound_exceeds_the_optimum_of_any_matrix(size, permute):
    # Under free permutation the order of the rows changes nothing.
    matrices = [m for m in all_matrices(size) if not permute or list(m) == sorted(m)]
    line = graphs(size)["line"] if size > 1 else None
    for position, rows in enumerate(matrices):
        for coupling in {None, line}:
            for metric in Metric if size < 4 or permute or position % 8 == 0 else [Metric.COUNT]:
                task = MatrixTask(rows, coupling=coupling, permute=permute, metric=metric)
                bound, best = lower_bound(task).value, optimum(task)
                assert bound <= best and (bound == 0) == (best == 0), task


@pytest.mark.parametrize("graph", ["star", "one-way line", "one-way ring", "apart"])
def test_bounds_and_solvability_on_other_graphs(graph):
    coupling = graphs(4).get(graph, Coupling.from_edges([(0, 2), (1, 3)]))
    draw = random.Random(graph)
    reachable = [random_task(draw, 4, 9, coupling=coupling).rows for _ in range(100)]
    shuffled = [tuple(draw.sample(rows, 4)) for rows in reachable]
    for rows in [*draw.sample(all_matrices(4), 200), *reachable, *shuffled]:
        for permute in (False, True):
            task = MatrixTask(rows, coupling=coupling, permute=permute)
            assert is_solvable(task) == (optimum(task) is not None), task
            for each in (task, replace(task, metric=Metric.DEPTH)) if is_solvable(task) else ():
                assert lower_bound(each).value <= optimum(each), each


@pytest.mark.parametrize("graph", graphs(5))
@pytest.mark.parametrize("metric", Metric)
def test_samples_at_known_distances_on_five_wires(graph, metric):
    rules = MatrixTask(identity(5), coupling=graphs(5)[graph], metric=metric)
    perimeter, draw = Perimeter(5, rules.arcs(), metric, NOTHING), random.Random(5)
    while perimeter.ends[-1] < 20_000 and perimeter.reach(len(perimeter.ends), Budget(), 1 << 28):
        distance, sphere = len(perimeter.ends) - 1, perimeter.sphere(len(perimeter.ends) - 1)
        for rows in draw.choices(sphere.tolist(), k=40) if len(sphere) else ():
            task = replace(rules, rows=tuple(rows))
            moved = replace(task, rows=tuple(draw.sample(rows, 5)), permute=True)
            assert max(lower_bound(task).value, lower_bound(moved).value) <= distance, task


def test_the_link_bound_is_tight_on_about_two_thirds_of_all_matrices():
    sample = random.Random(1).sample(all_matrices(4), 600)
    tight = sum(Structure(m, False).link_bound == optimum(MatrixTask(m)) for m in sample)
    assert 0.6 < tight / len(sample) < 0.8


def test_a_cycle_of_wires_costs_three_for_each_swap():
    assert lower_bound(MatrixTask((*identity(40)[1:], 1))) == Bound(
        117, Evidence.ARGUMENT, "components and rank"
    )


def test_a_graph_adds_to_the_bound():
    line = Coupling.from_edges((i, i + 1) for i in range(9))
    far = MatrixTask(matrix_of([(0, 9)], 10), coupling=line)
    assert lower_bound(far) == Bound(17, Evidence.ARGUMENT, "components and the wires between them")
    assert lower_bound(replace(far, metric=Metric.DEPTH)) == Bound(
        9, Evidence.ARGUMENT, "distance on the graph"
    )
    reversal = MatrixTask(identity(10)[::-1], coupling=line)
    assert lower_bound(reversal) == Bound(50, Evidence.ARGUMENT, "ranks across cuts of the graph")


@pytest.mark.parametrize("permute", [False, True])
def test_a_spare_wire_that_is_said_to_be_useless_is_so(permute):
    ring = Coupling.from_edges((i, (i + 1) % 5) for i in range(5))
    helped = 0
    for rows in [*random.Random(3).sample(all_matrices(4), 60), matrix_of([(0, 3)], 4)]:
        task = MatrixTask(rows, coupling=graphs(4)["line"], permute=permute)
        wider = ExactSearch().solve(replace(task, rows=(*rows, 16), coupling=ring), Budget())
        if wider.cost < optimum(task):
            helped += 1
            # Touching one spare wire costs 2 more than the bound.
            assert spare_wires_of_use(task, wider.cost + 1) > 0, task
    assert helped
