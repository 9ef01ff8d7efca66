"""Improves a circuit in rounds: cut the tape into segments, anneal them in parallel, join them."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise

import numpy as np

from cnot_core.budget import Budget
from cnot_core.plan import CircuitPlan, Layout
from cnot_core.task import CircuitTask
from planning.kernels import pins
from planning.kernels.goals import Goal
from planning.kernels.pins import Clocks, Tape
from planning.kernels.segments import cuts, shuffled
from planning.whole.anneal import Surroundings
from planning.whole.segment import Rewrite, Segment
from planning.whole.tape import Codec
from planning.whole.tape_buffer import ENTRY, EXIT
from planning.whole.wires import neighbour_table

_SEGMENT_PINS, _SEGMENT_PINS_PER_WIRE = 700, 20
_LANES_WITHOUT_DEADLINE = 2  # fixed, so that the result does not depend on the machine


class Replanner:
    """Holds a valid circuit at all times. With `moves_inputs`, qubits may start on other wires."""

    def __init__(self, task: CircuitTask, seed: int, *, moves_inputs: bool = False) -> None:
        self._task, self._moves_inputs = task, moves_inputs
        self.metric = task.metric
        self._random = random.Random(seed)
        self._codec = Codec(task)
        self._tape, self._wires = self._codec.tape, self._codec.wires
        self._graph = neighbour_table(task.coupling, self._wires)
        # The task's input or output that is on each wire.
        self._inputs, self._outputs = np.arange(self._wires), np.arange(self._wires)
        self._ending_clocks = self._clocks(pins.reversed_tape(self._codec.ending_tape))
        _, depth, t_depth = self._depths()
        self._depth_limits = (depth, t_depth) if task.keep_depth else None

    @property
    def cnots(self) -> int:
        """Those in conditions and loops aside."""
        return pins.count_cnots(self._tape)

    @property
    def key(self) -> tuple[int, int]:
        return self.metric.key(*self.count_and_depth())

    def count_and_depth(self) -> tuple[int, int]:
        return self.cnots, self._depths()[pins.CNOT_DEPTH]

    @property
    def initial_layout(self) -> Layout:
        return tuple(np.argsort(self._inputs)[: self._task.size].tolist())

    def plan(self) -> CircuitPlan:
        return self._codec.plan(self._tape, np.argsort(self._outputs)[: self._task.size].tolist())

    def run_round(self, goal: Goal, work: int, budget: Budget) -> None:
        """Spend `work`, summed over the threads."""
        lanes = budget.jobs if budget.is_timed else _LANES_WITHOUT_DEADLINE
        self._tape = shuffled(self._tape, self._wires, self._random)
        places = cuts(self._tape, _SEGMENT_PINS, _SEGMENT_PINS_PER_WIRE, lanes, self._random)
        segments = self._segments(places)
        total, copies = max(1, self.cnots), max(1, lanes // len(segments))
        runs = []
        with ThreadPoolExecutor(budget.jobs) as pool:
            for segment in segments:
                share = work * pins.count_cnots(segment.tape) // (total * copies)
                seeds = [self._random.getrandbits(62) for _ in range(copies if share else 0)]
                runs.append([pool.submit(segment.annealed, goal, share, s, budget) for s in seeds])
        self._join(segments, [[run.result() for run in tries] for tries in runs], goal)

    def _segments(self, places: list[int]) -> list[Segment]:
        tapes = [self._tape[start:end] for start, end in pairwise(places)]
        beyond = np.zeros((len(tapes), 2, self._wires, 3), np.int64)
        beyond[-1, EXIT] = self._ending_clocks[self._outputs]
        for i in range(1, len(tapes)):
            beyond[i, ENTRY] = self._clocks(tapes[i - 1], beyond[i - 1, ENTRY])
            beyond[~i, EXIT] = self._clocks(pins.reversed_tape(tapes[-i]), beyond[-i, EXIT])
        usable = np.arange(self._wires) < self._task.size
        segments = []
        for i, tape in enumerate(tapes):
            loose = np.zeros((2, self._wires), np.int64)
            if self._task.coupling is None:
                loose[:] = self._task.permute
            else:
                loose[ENTRY] = self._moves_inputs and i == 0
                loose[EXIT] = self._task.permute and i == len(tapes) - 1
            around = Surroundings(self._graph, loose, beyond[i])
            segments.append(Segment(tape, usable, around, self._depth_limits))
            usable = usable.copy()
            usable[pins.wires_of(tape[tape & pins.SEALS != 0])] = False
        return segments

    def _join(self, segments: list[Segment], rewrites: list[list[Rewrite]], goal: Goal) -> None:
        """Each segment was judged beside its old neighbours, so judge it again beside the new."""
        tapes = []
        clocks = np.zeros((self._wires, 3), np.int64)
        wire_of = np.arange(self._wires)  # where each wire of the old tape has got to
        for segment, candidates in zip(segments, rewrites, strict=True):
            rank = partial(self._rank, segment=segment, clocks=clocks, goal=goal)
            best = min([*candidates, segment.unchanged()], key=rank)
            clocks = self._clocks_after(best, clocks)
            if self._task.coupling is None:
                names = wire_of[best.entry]
            else:
                names = np.arange(self._wires)
                self._inputs = self._inputs[best.entry]
            tapes.append(pins.relabelled(best.tape, names))
            wire_of[best.exit] = names
        self._outputs = self._outputs[np.argsort(wire_of)]
        self._tape = np.concatenate(tapes)

    def _rank(self, rewrite: Rewrite, segment: Segment, clocks: Clocks, goal: Goal) -> float:
        through = self._clocks_after(rewrite, clocks) + segment.around.beyond[EXIT]
        layers, *depths = through.max(axis=0)
        if self._depth_limits and np.greater(depths, self._depth_limits).any():
            return math.inf
        return goal.rank_of(pins.count_cnots(rewrite.tape), layers)

    def _clocks_after(self, rewrite: Rewrite, clocks: Clocks) -> Clocks:
        return self._clocks(rewrite.tape, clocks[rewrite.entry])[np.argsort(rewrite.exit)]

    def _clocks(self, tape: Tape, start: Clocks | None = None) -> Clocks:
        clocks = np.zeros((self._wires, 3), np.int64) if start is None else start.copy()
        pins.advance_clocks(tape, clocks, True)
        return clocks

    def _depths(self) -> list[int]:
        clocks = self._clocks(self._tape) + self._ending_clocks[self._outputs]
        return clocks.max(axis=0, initial=0).tolist()
