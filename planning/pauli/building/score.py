"""How good a state of the building beam looks, and how each entangler would change that.

Each term pulls with -(1 + cost)^-s, so that those nearly gathered count most, and a placed term is
worth more still. A term that waits for others fades with the longest chain of them. The outputs
push with the root of their cost, which keeps the frame from spreading.
"""

from typing import NamedTuple

import numpy as np

from planning.kernels import inner, lowest_bit, popcount
from planning.kernels.arrays import Float32Array, Int32Array, Int64Array, UInt32Array
from planning.kernels.bits import as_int
from planning.pauli.building.table import Table
from planning.pauli.building.topology import NO_HOME, Topology, cost_of
from planning.pauli.changes import LANES_OF, fold, toggling_lanes
from planning.pauli.lanes import below, choose, load, store

UNIT = 1 << 17


class Scoring(NamedTuple):
    """A table has the outputs' Z, X and Y in its first `len(homes)` columns, then the terms."""

    pull: Float32Array  # by cost; at 0, of a term that must still wait
    placed: float  # the pull of a term that is placed
    fading: Float32Array  # by level
    before: Int64Array  # for each term, the earlier ones that it must follow; no columns if none
    push: Float32Array  # by cost
    output_weights: Float32Array
    homes: Int64Array


class Workspace(NamedTuple):
    changes: Int32Array  # see `planning.pauli.changes`; a row's length is a multiple of 32
    toggles: Int32Array  # one such row
    sets: Int64Array
    levels: Int64Array  # for each level, its terms as bits


@inner
def score(
    table: Table,
    scoring: Scoring,
    topology: Topology,
    space: Workspace,
    urgency: float,
    heaviest: int,
) -> tuple[float, int]:
    """Gives the total over the Paulis left, and the work done.

    The nearest term pulls by `urgency` for each entangler that it needs, so that no search stalls.
    Terms past the weight `heaviest` all pull alike, and no entangler changes that.
    """
    stride, first, weights = space.changes.shape[1], len(scoring.homes), table[-1]
    for at in range(0, space.changes.size, 16):
        store(space.changes, at, 0)
    total, scored = 0.0, 0
    for column in range(first):
        weight = scoring.output_weights[column]
        if weight:
            cost = cost_of(topology, table, column, scoring.homes[column], space.sets)
            now = weight * scoring.push[cost]
            down, up = weight * scoring.push[max(0, cost - 1)], weight * scoring.push[cost + 1]
            total += now
            scored += _add_changes(table, column, space, down - now, up - now)
    space.levels[:] = 0
    is_ordered = scoring.before.shape[1] > 0
    urgent = _most_urgent(weights, first, is_ordered) if urgency > 0 else -1
    for start in range(first, len(weights), 16):
        sixteen = load(weights, start) - 1
        rest = below(sixteen, heaviest)
        total += popcount(below(sixteen, 1 << 30) ^ rest) * scoring.pull[heaviest]
        while rest:
            column = start + lowest_bit(rest)
            rest &= rest - 1
            level = _level_of(column - first, scoring.before, space.levels) if is_ordered else 0
            weight = scoring.fading[level]
            if weight == 0:
                continue
            cost = cost_of(topology, table, column, NO_HOME, space.sets)
            now = weight * scoring.pull[cost]
            down = weight * scoring.pull[max(0, cost - 1)]
            if cost == 1 and level == 0:
                down = scoring.placed
            up = weight * scoring.pull[cost + 1]
            hurry = urgency if column == urgent else 0.0
            total += now + hurry * cost
            scored += _add_changes(table, column, space, down - now - hurry, up - now + hurry)
    for wire in range(len(space.changes) // 4):
        for at in range(0, stride, 16):
            fold(space.changes, 4 * wire * stride + at, stride)
    return total, (scored * stride + space.changes.size) // 256 + len(weights) // (
        4 if is_ordered else 32
    )


@inner
def weight_that_covers(table: Table, first: int, count: int, least: int, most: int) -> int:
    """The first from `least` that `count` terms do not exceed, or else `most`."""
    for weight in range(least, most):
        covered = 0
        for start in range(first, table.shape[1], 16):
            covered += popcount(below(load(table[-1], start) - 1, weight))
        if covered >= count:
            return weight
    return most


@inner
def _most_urgent(weights: UInt32Array, first: int, is_ordered: bool) -> int:
    """The lightest term, or the first where others may have to wait for it."""
    urgent = -1
    for column in range(first, len(weights)):
        if weights[column] and (
            urgent < 0 or (weights[column] < weights[urgent] and not is_ordered)
        ):
            urgent = column
    return urgent


@inner
def _level_of(term: int, before: Int64Array, levels: Int64Array) -> int:
    """One more than that of any term that it waits for, up to the last level. Notes it too."""
    level, clash = len(levels), 0
    while level and not clash:
        level -= 1
        for word in range(levels.shape[1]):
            clash |= before[term, word] & levels[level, word]
    level = min(level + (clash != 0), len(levels) - 1)
    levels[level, term >> 6] |= 1 << (term & 63)
    return level


@inner
def _add_changes(table: Table, column: int, space: Workspace, down: float, up: float) -> int:
    """Of one Pauli, whose gaining wires are in `space.sets[0]`. Gives the rows written."""
    changes, toggles, stride = space.changes, space.toggles, len(space.toggles)
    gain, loss = np.int32(down), np.int32(up)
    for at in range(0, stride, 32):
        word, shift = at >> 7, at >> 2 & 31
        z, x = as_int(table[2 * word, column]), as_int(table[2 * word + 1, column])
        toggling = toggling_lanes(z >> shift, x >> shift)
        gaining = LANES_OF[space.sets[0, word] >> shift & 255]
        store(toggles, at, choose(toggling, choose(gaining, gain, loss), 0))
        store(toggles, at + 16, choose(toggling >> 16, choose(gaining >> 16, gain, loss), 0))
    for word in range(len(table) // 2):
        z, x = as_int(table[2 * word, column]), as_int(table[2 * word + 1, column])
        rest = z | x
        while rest:
            bit = lowest_bit(rest)
            rest &= rest - 1
            row = (4 * (32 * word + bit) + (z >> bit & 1) + 2 * (x >> bit & 1)) * stride
            for at in range(0, stride, 32):
                store(changes, row + at, load(changes, row + at) + load(toggles, at))
                store(changes, row + at + 16, load(changes, row + at + 16) + load(toggles, at + 16))
    return as_int(table[-1, column]) + 4
