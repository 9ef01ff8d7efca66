import random
import threading
from itertools import pairwise

import numpy as np
import pytest
from numba import njit

from cnot_core.budget import Budget
from cnot_core.cost import Metric
from cnot_core.gf2 import identity, inverse
from cnot_core.task import MatrixTask
from planning.exact.perimeter import Perimeter, may_be_within
from planning.exact.symmetry import NOTHING, SYMMETRY_OF
from tests.exhaustive import all_matrices, graphs, optimum

ROOMY = 1 << 28


@njit(_nrt=False)
def is_within(lookup, rows, steps, scratch):
    return may_be_within(lookup, rows, steps, scratch)


def plain_perimeter(size):
    return Perimeter(size, MatrixTask(identity(size)).arcs(), Metric.COUNT, NOTHING)


@pytest.mark.parametrize(
    ("size", "counts"),
    [(3, [1, 6, 24, 51, 60, 24, 2]), (4, [1, 12, 96, 542, 2058, 5316, 7530, 4058, 541, 6])],
)
def test_the_known_numbers_of_matrices_at_each_distance(size, counts):
    perimeter = plain_perimeter(size)
    assert not perimeter.reach(99, Budget(), ROOMY)
    assert [b - a for a, b in pairwise([0, *perimeter.ends])] == [*counts, 0]


@pytest.mark.parametrize("graph", ["complete", "line", "one-way ring"])
@pytest.mark.parametrize("permute", [False, True])
@pytest.mark.parametrize("metric", Metric)
def test_a_perimeter_up_to_symmetry_misses_no_matrix_and_admits_few_others(graph, permute, metric):
    rules = {"coupling": graphs(4)[graph], "permute": permute, "metric": metric}
    empty = MatrixTask(identity(4), **rules)
    perimeter = Perimeter(4, empty.arcs(), metric, SYMMETRY_OF[empty.variant])
    perimeter.reach(99, Budget(), ROOMY)
    lookup, scratch, admitted = perimeter.lookup(99), np.zeros((2, 4), np.int64), 0
    for rows in random.Random(4).sample(all_matrices(4), 200):
        best, state = optimum(MatrixTask(rows, **rules)), np.array(inverse(rows))
        assert is_within(lookup, state, best, scratch)
        admitted += best > 0 and is_within(lookup, state, best - 1, scratch)
    assert admitted <= 4
    if empty.variant != "S+R":
        assert perimeter.ends[-1] < len(all_matrices(4)) / 10


def test_growth_keeps_to_its_memory_and_time_and_goes_on_later():
    perimeter, stop = plain_perimeter(5), threading.Event()
    assert not perimeter.reach(5, Budget(), 1 << 20)
    assert perimeter.bytes <= 1 << 20
    stop.set()
    assert not perimeter.reach(5, Budget().until(stop), ROOMY)
    assert perimeter.reach(5, Budget(), ROOMY)
    assert len(perimeter.sphere(5)) == 117_860
