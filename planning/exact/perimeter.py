"""The backward half of a perimeter search: all matrices near the goal, up to symmetry.

It does not depend on the matrix asked for, so tasks with the same rules share one. It is asked by
fingerprint, which never misses a member; a false match only costs the forward half some time.
"""

import threading
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from cnot_core.budget import Budget
from cnot_core.cost import Cost
from cnot_core.gf2 import Cnot, identity
from planning.exact.symmetry import fingerprint, sort_by_colour
from planning.kernels import inner, kernel
from planning.kernels.arrays import Int8Array, Int64Array, UInt16Array

# An entry of the table, or 0 where it is empty:
#     63                          30 29                     0
#     | the fingerprint's high bits | its matrix's index + 1 |
_INDEX = (1 << 30) - 1
_WIDEST_STORED = 16  # on more wires the perimeter stays a point
_MOST_STEPS = 10_000
_CHUNK = 100_000  # matrices made between looks at the clock


class PerimeterTable(NamedTuple):
    """A perimeter as kernels read it. Growing the perimeter does not disturb it."""

    table: Int64Array
    ends: Int64Array  # how many matrices lie within 0, 1, 2, … steps
    symmetry: int
    by_depth: bool


class Perimeter:
    """Grows on demand; safe to share between threads."""

    def __init__(self, size: int, arcs: Sequence[Cnot], metric: Cost, symmetry: int) -> None:
        self._size, self._arcs, self._symmetry = size, arcs, symmetry
        self._by_depth = metric.by_depth
        self._steps: Int8Array | None = None
        self._lock = threading.Lock()
        self._matrices = np.array([identity(min(size, _WIDEST_STORED))], np.uint16)
        self._scratch = np.zeros((4, size), np.int64)
        self._table = np.zeros(2, np.int64)
        self._count, self._expanded = 1, 0
        self.ends = [1]

    @property
    def bytes(self) -> int:
        return self._matrices.nbytes + self._table.nbytes

    def lookup(self, radius: int) -> PerimeterTable:
        """Radius 0 tells nothing."""
        ends = np.array(self.ends[: radius + 1] if radius else [], np.int64)
        return PerimeterTable(self._table, ends, self._symmetry, self._by_depth)

    def sphere(self, radius: int) -> UInt16Array:
        """The stored matrices at exactly that distance."""
        return self._matrices[self.ends[radius - 1] if radius else 0 : self.ends[radius]]

    def work_beyond(self, radius: int) -> int | None:
        """How many matrices are made to get one step further; None if that cannot be done."""
        if self._size > _WIDEST_STORED:
            return None
        if self._steps is None:
            self._steps = _step_table(self._size, self._arcs, self._by_depth)
        return len(self.sphere(radius)) * len(self._steps) or None

    def reach(self, radius: int, budget: Budget, most_bytes: int) -> bool:
        """Grows to `radius` as far as time and memory allow; a later call goes on from there."""
        while len(self.ends) <= radius:
            with self._lock:
                if len(self.ends) <= radius and not self._grow(budget, most_bytes):
                    return False
        return True

    def _grow(self, budget: Budget, most_bytes: int) -> bool:
        if budget.expired or not self.work_beyond(len(self.ends) - 1):
            return False
        assert self._steps is not None
        parents = min(self.ends[-1] - self._expanded, _CHUNK // len(self._steps))
        if not self._make_room(self._count + parents * len(self._steps), budget, most_bytes):
            return False
        batch = self._matrices[self._expanded : self._expanded + parents]
        self._count = _expand(
            self._table,
            self._matrices,
            self._count,
            batch,
            self._steps,
            self._symmetry,
            self._scratch,
        )
        self._expanded += parents
        if self._expanded == self.ends[-1]:
            self.ends.append(self._count)
        return True

    def _make_room(self, count: int, budget: Budget, most_bytes: int) -> bool:
        if count <= len(self._matrices):
            return True
        capacity = 1 << count.bit_length()
        if capacity > _INDEX or self.bytes + capacity * (16 + 2 * self._size) > most_bytes:
            return False
        matrices = np.zeros((capacity, self._size), np.uint16)
        table = np.zeros(2 * capacity, np.int64)
        # Sorting a sorted matrix changes nothing, so each keeps its index.
        stay = np.full((1, self._size), -1, np.int8)
        for first in range(0, self._count, _CHUNK):
            if budget.expired:
                return False
            known = self._matrices[first : min(first + _CHUNK, self._count)]
            _expand(table, matrices, first, known, stay, self._symmetry, self._scratch)
        self._matrices, self._table = matrices, table
        return True


def _step_table(size: int, arcs: Sequence[Cnot], by_depth: bool) -> Int8Array:
    """[step, wire] -> the control that is added to it, or -1. Empty if there are too many."""
    steps = list(islice(_layers(arcs), _MOST_STEPS + 1)) if by_depth else [[arc] for arc in arcs]
    if len(steps) > _MOST_STEPS:
        steps = []
    table = np.full((len(steps), size), -1, np.int8)
    for controls, step in zip(table, steps, strict=True):
        for control, target in step:
            controls[target] = control
    return table


def _layers(arcs: Sequence[Cnot]) -> Iterator[list[Cnot]]:
    for position, arc in enumerate(arcs):
        yield [arc]
        apart = [other for other in arcs[:position] if other[0] not in arc and other[1] not in arc]
        yield from ([arc, *rest] for rest in _layers(apart))


@inner
def may_be_within(
    perimeter: PerimeterTable, rows: Int64Array, steps: int, colours: Int64Array
) -> bool:
    """False only if the matrix is more than `steps` from the goal."""
    if steps >= len(perimeter.ends):
        return True
    key = fingerprint(rows, perimeter.symmetry, colours)
    slot = key & len(perimeter.table) - 1
    while perimeter.table[slot]:
        entry = perimeter.table[slot]
        if (entry ^ key) & ~_INDEX == 0 and entry & _INDEX <= perimeter.ends[steps]:
            return True
        slot = slot + 1 & len(perimeter.table) - 1
    return False


@kernel
def _expand(
    table: Int64Array,
    matrices: UInt16Array,
    count: int,
    parents: UInt16Array,
    steps: Int8Array,
    symmetry: int,
    scratch: Int64Array,
) -> int:
    """Appends the new matrices one step from `parents`, and returns the new count."""
    rows, ordered = scratch[2], scratch[3]
    for parent in range(len(parents)):
        for step in range(len(steps)):
            for i in range(len(rows)):
                control = steps[step, i]
                rows[i] = parents[parent, i] ^ (parents[parent, control] if control >= 0 else 0)
            key = fingerprint(rows, symmetry, scratch)
            sort_by_colour(rows, symmetry, scratch, ordered)
            slot = _slot_of(table, matrices, key, ordered)
            if not table[slot]:
                for i in range(len(rows)):
                    matrices[count, i] = ordered[i]
                count += 1
                table[slot] = key & ~_INDEX | count
    return count


@inner
def _slot_of(table: Int64Array, matrices: UInt16Array, key: int, rows: Int64Array) -> int:
    """Where exactly this matrix is, or else where it would go."""
    slot = key & len(table) - 1
    while table[slot]:
        if (table[slot] ^ key) & ~_INDEX == 0:
            difference = 0
            for i in range(len(rows)):
                difference |= rows[i] ^ matrices[(table[slot] & _INDEX) - 1, i]
            if not difference:
                break
        slot = slot + 1 & len(table) - 1
    return slot
