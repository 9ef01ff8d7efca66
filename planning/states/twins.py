"""Twins are wires on which two letters make a stabiliser, as all of a GHZ state's do.

One entangler frees either of two twins, so a class of them is gathered along a tree.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from itertools import product
from operator import xor

import numpy as np

from cnot_core.cost import Metric
from cnot_core.graphs import parts_of
from cnot_core.pauli import LETTERS, OTHER
from planning.kernels.arrays import BoolArray
from planning.routing.graphs import Graph
from planning.routing.trees import Tree, broadcast_over
from planning.states.problem import Problem
from planning.states.rows import Move


def twin_classes(problem: Problem) -> list[dict[int, int]]:
    """The wires of each with their letters, the largest first. A wire is in one at most."""
    alike = defaultdict[bytes, dict[int, int]](dict)
    # A product of two letters is a stabiliser if they anticommute with the same rows.
    for wire, letter in product(range(problem.wires), LETTERS):
        if (rows := _clashes(problem, wire, letter)).any():
            alike[rows.tobytes()][wire] = letter
    classes = {frozenset(one): one for one in reversed(alike.values()) if len(one) > 1}
    return sorted(classes.values(), key=len, reverse=True)


def twins_gathered(problem: Problem) -> list[Move]:
    """Moves that leave one wire of each connected set of twins."""
    return [
        (child, OTHER[letters[child]], parent, letters[parent])
        for letters in twin_classes(problem)
        for tree in _trees(problem, letters)
        for parent, child in reversed(tree)
    ]


def _trees(problem: Problem, letters: dict[int, int]) -> Iterator[Tree]:
    homes = set(problem.homes.tolist())
    if not (coupling := problem.coupling):
        wires = sorted(letters, key=lambda wire: wire not in homes)
        yield [(wires[at - (1 << at.bit_length() - 1)], wires[at]) for at in range(1, len(wires))]
        return
    for part in parts_of(arc for arc in coupling.arcs if arc[0] in letters and arc[1] in letters):
        root = min(homes.intersection(part), default=None)
        if root is None and not _is_ghz(problem, {wire: letters[wire] for wire in part}):
            apart = np.delete(problem.distances[part], part, axis=1)  # from those that it needs
            root = part[apart.sum(axis=1).argmin()]
        yield broadcast_over(Graph(coupling.two_way(), Metric.COUNT), part, root)


def _is_ghz(problem: Problem, letters: dict[int, int]) -> bool:
    """Whether these twins are entangled with no other wire."""
    across = reduce(xor, (_clashes(problem, wire, OTHER[own]) for wire, own in letters.items()))
    return not across.any() or np.array_equal(across, _clashes(problem, *min(letters.items())))


def _clashes(problem: Problem, wire: int, letter: int) -> BoolArray:
    column = problem.letters[:, wire]
    return (column != 0) & (column != letter)
