"""Improves a tape in rounds: cut it into segments, anneal them side by side, and join them."""

from abc import ABC, abstractmethod
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from itertools import pairwise
from random import Random
from typing import Any, ClassVar, Self

import numpy as np

from cnot_core.budget import Budget
from cnot_core.cost import Cost
from cnot_core.task import Task
from planning.annealing.objectives import BY_COUNT, BY_DEPTH, Objective, Objectives
from planning.annealing.pacing import Pace
from planning.annealing.segments import Cut, Segment, cuts, shuffled
from planning.kernels import pins
from planning.kernels.pins import Clocks, Tape


class Annealer(ABC):
    """Holds a valid plan at all times. A subclass says what a segment is, and how they join."""

    pace: ClassVar[Pace]
    _SEGMENT_PINS: ClassVar[tuple[int, int]]  # at least: in all, and for each wire
    _LEAST_WORK: ClassVar[int]  # for which a segment is annealed at all
    _ALL_CLOCKS: ClassVar[bool]  # or only that of CNOT depth

    task: Task
    metric: Cost
    workers = 1  # of a round, unless the clock decides: fixed, so that the result is too

    def __init__(self, tape: Tape, wires: int, size: int, seed: int, *, moves_inputs: bool) -> None:
        """The first `size` wires are qubits. With `moves_inputs`, they may start on other wires."""
        self._tape, self._wires, self._size = tape, wires, size
        self._random, self._moves_inputs = Random(seed), moves_inputs

    @property
    def cnots(self) -> int:
        """Those in conditions and loops aside."""
        return pins.count_cnots(self._tape)

    @property
    @abstractmethod
    def key(self) -> tuple[int, int]: ...

    @property
    def cost(self) -> int:
        """As the user is told it."""
        return self.key[0]

    @abstractmethod
    def count_and_depth(self) -> tuple[float, int]: ...

    @property
    def objectives(self) -> Objectives:
        return BY_DEPTH if self.metric.by_depth else BY_COUNT

    def forked(self, seed: int) -> Self:
        """Another that goes on from here in its own way."""
        other = copy(self)
        other._random = Random(seed)
        return other

    def run_round(self, objective: Objective, work: int, budget: Budget) -> None:
        """Spend `work`, summed over the threads. Spare workers try a segment again."""
        workers = budget.jobs if budget.is_timed else self.workers
        self._tape = shuffled(self._tape, self._wires, self._random)
        segments = self._segments(cuts(self._tape, *self._SEGMENT_PINS, workers, self._random))
        total, copies = max(1, self.cnots), max(1, workers // len(segments))
        runs = []
        with ThreadPoolExecutor(self._threads(workers, work, budget)) as pool:
            for segment in segments:
                share = work * pins.count_cnots(segment.tape) // (total * copies)
                tries = copies if share >= self._LEAST_WORK else 0
                seeds = [self._random.getrandbits(62) for _ in range(tries)]
                runs.append(
                    [pool.submit(segment.annealed, objective, share, s, budget) for s in seeds]
                )
        self._join(segments, [[run.result() for run in tries] for tries in runs], objective)

    def _segments(self, places: list[int]) -> list[Segment]:
        task, tapes = self.task, [self._tape[start:end] for start, end in pairwise(places)]
        beyond = np.zeros((len(tapes), 2, self._wires, 3), np.int64)
        beyond[-1, 1] = self._clocks_past_the_end()
        for i in range(1, len(tapes)):
            beyond[i, 0] = self._clocks(tapes[i - 1], beyond[i - 1, 0])
            beyond[~i, 1] = self._clocks(pins.reversed_tape(tapes[-i]), beyond[-i, 1])
        usable, segments = np.arange(self._wires) < self._size, []
        for i, tape in enumerate(tapes):
            loose = task.permute, task.permute
            if task.coupling:
                loose = self._moves_inputs and i == 0, task.permute and i == len(tapes) - 1
            segments.append(self._segment(Cut(tape, usable.copy(), loose, beyond[i])))
            usable[pins.wires_of(tape[tape & pins.SEALS != 0])] = False
        return segments

    def _clocks(self, tape: Tape, start: Clocks | int = 0) -> Clocks:
        clocks = np.full((self._wires, 3), start, np.int64)
        pins.advance_clocks(tape, clocks, self._ALL_CLOCKS)
        return clocks

    def _clocks_past_the_end(self) -> Clocks | int:
        return 0

    def _threads(self, workers: int, work: int, budget: Budget) -> int:
        return budget.jobs

    @abstractmethod
    def _segment(self, cut: Cut) -> Segment: ...

    @abstractmethod
    def _join(self, segments: list[Any], rewrites: list[list[Any]], objective: Objective) -> None:
        """Makes the new tape from what each segment's tries gave."""
