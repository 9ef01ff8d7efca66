"""Pattern databases over row projections.

A row of the planning matrix says which wires carry one input, and evolves with no regard to the
others. So the distance of a few such rows from their goal is a lower bound, and can be tabulated.
"""

from collections.abc import Sequence
from itertools import count, permutations
from typing import NamedTuple

import numpy as np

from cnot_core.gf2 import Cnot, Matrix, transpose

_INDEX_BITS = 16
_UNREACHABLE = 255


class Patterns(NamedTuple):
    """Bit `size × k + w` of a projection is set when wire w carries its k-th input."""

    projections: np.ndarray  # of the state, one for each pattern
    distances: np.ndarray  # [pattern, projection] -> CNOTs to the goal
    low_bits: int  # bit 0 of each input's bits


def no_patterns() -> Patterns:
    return Patterns(np.zeros(0, np.int64), np.zeros((0, 0), np.uint8), 0)


def pattern_entries(size: int) -> int | None:
    """The size of all the tables for so many wires; None if they are too many."""
    width = min(size, _INDEX_BITS // size)
    return -(-size // width) << size * width if width else None


def patterns_of(state: Matrix, arcs: Sequence[Cnot], permute: bool) -> Patterns:
    """For taking `state` to the identity or to any permutation."""
    size, carriers = len(state), transpose(state)
    width = min(size, _INDEX_BITS // size)
    groups = [[(first + k) % size for k in range(width)] for first in range(0, size, width)]

    def packed(vectors: Sequence[int]) -> int:
        return sum(vector << size * k for k, vector in enumerate(vectors))

    goals = [
        pattern << size * width | packed([1 << wire for wire in wires])
        for pattern, group in enumerate(groups)
        for wires in (permutations(range(size), width) if permute else [group])
    ]
    low_bits = packed([1] * width)
    distances = np.full((len(groups), 1 << size * width), _UNREACHABLE, np.uint8)
    _fill(distances.reshape(-1), np.array(goals), arcs, low_bits)
    projections = [packed([carriers[i] for i in group]) for group in groups]
    return Patterns(np.array(projections, np.int64), distances, low_bits)


def _fill(distances: np.ndarray, frontier: np.ndarray, arcs: Sequence[Cnot], low_bits: int) -> None:
    """Breadth-first from the goals; a CNOT undoes itself, so that is also the way to them."""
    distances[frontier] = 0
    for distance in count(1):
        for control, target in arcs:
            reached = frontier ^ (frontier >> control & low_bits) << target
            distances[reached[distances[reached] == _UNREACHABLE]] = distance
        frontier = np.flatnonzero(distances == distance)
        if not frontier.size:
            return
