"""Answers "is there a plan within these limits?" by a search from both ends.

The perimeter around the goal grows whenever the walk toward it has done as much work as that takes.
"""

import os
import threading
from functools import cached_property
from itertools import islice

import numpy as np

from cnot_core.budget import Budget, all_cores
from cnot_core.gf2 import identity, inverse, transpose
from cnot_core.layout import Layout
from cnot_core.plan import Plan
from cnot_core.task import MatrixTask
from planning.bounds.graphs import neighbourhoods
from planning.bounds.patterns import no_patterns, pattern_entries, patterns_of
from planning.exact.perimeter import Perimeter
from planning.exact.symmetry import SYMMETRY_OF
from planning.exact.walk import EXHAUSTED, FOUND, Walk, advance
from planning.kernels.arrays import Int64Array

_FIRST_CHUNK, _LONGEST_CHUNK = 2_000, 200_000  # matrices between looks at the clock
_PATTERN_STEPS_A_MATRIX = 20  # take about the same time
_MACHINE_BYTES = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
_DEFAULT_BYTES = min(1 << 30, _MACHINE_BYTES // (2 * all_cores()))  # each core may grow a perimeter
_PERIMETERS_KEPT = 64

_perimeters: dict[tuple, Perimeter] = {}  # the most recently used last
_perimeters_lock = threading.Lock()


class OutOfEffort(Exception):
    """The question is still open."""


class Prover:
    """Work is counted in matrices looked at, up to `effort` over all questions."""

    def __init__(self, task: MatrixTask, budget: Budget, effort: float) -> None:
        self.task, self.budget, self.effort = task, budget, effort
        self.work = 0
        self._walked = 0
        self._arcs = sorted(task.arcs(), key=min)
        self._state = inverse(task.rows)
        self._patterns = no_patterns()
        # The rest of the limit is for the interpreter, and for perimeters that other tasks left.
        self._bytes = (budget.memory_mb << 20) // 3 if budget.memory_mb else _DEFAULT_BYTES
        self._perimeter = _shared_perimeter(task, self._bytes // 2)
        # With fixed work, the result may not depend on what earlier tasks left behind.
        self._radius = len(self._perimeter.ends) - 1 if budget.is_timed else 0
        self._may_grow = True

    def plan_within(self, cnots: int, layers: int = 0) -> Plan | None:
        """None if there is no such plan; 0 layers is no limit. The matrix must not be a goal."""
        if not self._patterns.low_bits and self._patterns_would_pay():
            self._patterns = patterns_of(self._state, self._arcs, self.task.permute)
        patterns = self._patterns._replace(projections=self._patterns.projections.copy())
        walk, placed = self._new_walk(cnots, layers), 0
        while self.work < self.effort and not self.budget.expired:
            chunk = min(max(_FIRST_CHUNK, self._walked // 2), _LONGEST_CHUNK)
            perimeter = self._perimeter.lookup(self._radius)
            status, placed, work = advance(walk, perimeter, patterns, placed, chunk)
            self._walked += work
            self.work += work
            if status == FOUND:
                return self._plan_of(walk, placed)
            if status == EXHAUSTED:
                return None
            self._grow_perimeter()
        raise OutOfEffort

    def _patterns_would_pay(self) -> bool:
        """On a graph, once the walk has taken as long as making them would."""
        entries = pattern_entries(self.task.size) if self.task.coupling else None
        return bool(entries and entries * len(self._arcs) < self._walked * _PATTERN_STEPS_A_MATRIX)

    def _grow_perimeter(self) -> None:
        while self._may_grow and (work := self._perimeter.work_beyond(self._radius)):
            if work > min(self._walked, self.effort - self.work):
                return
            self._may_grow = self._perimeter.reach(self._radius + 1, self.budget, self._bytes)
            self._radius += self._may_grow
            self.work += work

    def _new_walk(self, cnots: int, layers: int) -> Walk:
        size = self.task.size
        stamps = np.zeros((cnots + 2, 2), np.int64)
        stamps[0, 1] = np.iinfo(np.int64).max
        return Walk(
            arcs=np.array(self._arcs, np.int64).reshape(-1, 2),
            permute=bool(self.task.permute),
            most_cnots=cnots,
            most_layers=layers,
            near=self._near if layers else np.zeros((0, 0), np.int64),
            z=np.array(self._state, np.int64),
            x=np.array(transpose(self.task.rows), np.int64),
            tried=np.zeros(cnots + 2, np.int64),
            marks=np.zeros((cnots + 2, size), np.int64),
            stamps=stamps,
            scratch=np.zeros((2, size), np.int64),
        )

    @cached_property
    def _near(self) -> Int64Array:
        task = self.task
        near = np.full((task.size + 1, task.size), -1, np.int64)
        if not task.permute:
            known = neighbourhoods(task.coupling) if task.coupling else [identity(task.size)]
            for layers, within in enumerate(islice(known, task.size)):
                near[layers] = within
        return near

    def _plan_of(self, walk: Walk, placed: int) -> Plan:
        cnots = tuple(self._arcs[tried - 1] for tried in walk.tried[:placed].tolist())
        # The wire that is left with unit vector i carries row i.
        return Plan(cnots, Layout(np.argsort(walk.z).tolist()))


def _shared_perimeter(task: MatrixTask, spare_bytes: int) -> Perimeter:
    """The one for the task's rules. The others are forgotten, oldest first, beyond those bytes."""
    rules = task.size, task.coupling, task.permute, task.metric
    with _perimeters_lock:
        perimeter = _perimeters.pop(rules, None)
        if perimeter is None:
            perimeter = Perimeter(task.size, task.arcs(), task.metric, SYMMETRY_OF[task.variant])
        kept = _perimeters.values()
        while len(kept) > _PERIMETERS_KEPT or sum(one.bytes for one in kept) > spare_bytes:
            del _perimeters[next(iter(_perimeters))]
        _perimeters[rules] = perimeter
    return perimeter
