from collections import Counter
from itertools import pairwise
from random import Random

from cnot_core.coupling import Coupling
from problem_gen.generators import random_cnots, uniform_matrix


def test_all_invertible_matrices_are_as_likely():
    draw = Random(0)
    counts = Counter(uniform_matrix(draw, 2) for _ in range(1200))
    assert len(counts) == 6
    assert all(150 < count < 250 for count in counts.values())


def test_a_walk_does_not_undo_its_last_step_unless_it_must():
    assert all(a != b for a, b in pairwise(random_cnots(Random(0), 2, 20, None)))
    one_arc = Coupling.from_edges([(0, 1)], directed=True)
    assert random_cnots(Random(0), 2, 3, one_arc) == [(0, 1)] * 3
