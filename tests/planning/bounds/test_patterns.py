import random

import pytest

from cnot_core.budget import Budget
from cnot_core.gf2 import inverse
from planning.bounds.patterns import patterns_of
from planning.exact.engine import ExactSearch
from tests.exhaustive import graphs, optimum, random_task


def bound_of(task):
    patterns = patterns_of(inverse(task.rows), task.arcs(), task.permute)
    return max(row[at] for row, at in zip(patterns.distances, patterns.projections, strict=True))


@pytest.mark.parametrize("graph", graphs(4))
@pytest.mark.parametrize("permute", [False, True])
def test_a_projection_onto_all_rows_is_exact(graph, permute):
    draw = random.Random(2)
    for _ in range(4):
        task = random_task(draw, 4, 15, coupling=graphs(4)[graph], permute=permute)
        assert bound_of(task) == optimum(task)


@pytest.mark.parametrize("graph", ["line", "one-way ring"])
@pytest.mark.parametrize("permute", [False, True])
def test_projections_onto_some_rows_are_lower_bounds(graph, permute):
    draw = random.Random(3)
    for _ in range(4):
        task = random_task(draw, 5, 30, coupling=graphs(5)[graph], permute=permute)
        best = ExactSearch().solve(task, Budget()).cost
        assert best / 2 <= bound_of(task) <= best
