"""The annealer of a circuit's CNOTs."""

import math
from functools import partial

import numpy as np

from cnot_core.layout import Layout
from cnot_core.plan import CircuitPlan
from cnot_core.task import CircuitTask
from planning.annealing.annealer import Annealer
from planning.annealing.objectives import Objective
from planning.annealing.pacing import Pace
from planning.annealing.segments import Cut
from planning.kernels import pins
from planning.kernels.pins import Clocks
from planning.whole.anneal import Surroundings
from planning.whole.segment import Rewrite, Segment
from planning.whole.tape import Codec
from planning.whole.tape_buffer import EXIT
from planning.whole.wires import neighbour_table


class CircuitAnnealer(Annealer):
    # One core does about 15 million a second.
    pace = Pace(
        first_round=500, longest_round=600_000, normal=400_000, past_long=20_000, patience=100_000
    )
    _SEGMENT_PINS, _LEAST_WORK, _ALL_CLOCKS = (700, 20), 1, True
    workers = 2

    def __init__(self, task: CircuitTask, seed: int, *, moves_inputs: bool = False) -> None:
        self.task, self.metric = task, task.metric
        self._codec = codec = Codec(task)
        super().__init__(codec.tape, codec.wires, task.size, seed, moves_inputs=moves_inputs)
        self._graph = neighbour_table(task.coupling, self._wires)
        # The task's input or output that is on each wire.
        self._inputs, self._outputs = np.arange(self._wires), np.arange(self._wires)
        self._ending_clocks = self._clocks(pins.reversed_tape(codec.ending_tape))
        _, depth, t_depth = self._depths()
        self._depth_limits = (depth, t_depth) if task.keep_depth else None

    @property
    def key(self) -> tuple[int, int]:
        return self.metric.key(*self.count_and_depth())

    def count_and_depth(self) -> tuple[int, int]:
        return self.cnots, self._depths()[pins.CNOT_DEPTH]

    @property
    def initial_layout(self) -> Layout:
        return Layout(np.argsort(self._inputs)[: self._size].tolist())

    def plan(self) -> CircuitPlan:
        return self._codec.plan(self._tape, np.argsort(self._outputs)[: self._size].tolist())

    def _segment(self, cut: Cut) -> Segment:
        loose = np.array([[end] * self._wires for end in cut.loose], np.int64)
        around = Surroundings(self._graph, loose, cut.beyond)
        return Segment(cut.tape, cut.usable, around, self._depth_limits)

    def _join(
        self, segments: list[Segment], rewrites: list[list[Rewrite]], objective: Objective
    ) -> None:
        """Each segment was judged beside its old neighbours, so judge it again beside the new."""
        tapes = []
        clocks = np.zeros((self._wires, 3), np.int64)
        wire_of = np.arange(self._wires)  # where each wire of the old tape has got to
        for segment, candidates in zip(segments, rewrites, strict=True):
            rank = partial(self._rank, segment=segment, clocks=clocks, objective=objective)
            best = min([*candidates, segment.unchanged()], key=rank)
            clocks = self._clocks_after(best, clocks)
            if self.task.coupling is None:
                names = wire_of[best.entry]
            else:
                names = np.arange(self._wires)
                self._inputs = self._inputs[best.entry]
            tapes.append(pins.relabelled(best.tape, names))
            wire_of[best.exit] = names
        self._outputs = self._outputs[np.argsort(wire_of)]
        self._tape = np.concatenate(tapes)

    def _rank(
        self, rewrite: Rewrite, segment: Segment, clocks: Clocks, objective: Objective
    ) -> float:
        through = self._clocks_after(rewrite, clocks) + segment.around.beyond[EXIT]
        layers, *depths = through.max(axis=0)
        if self._depth_limits and np.greater(depths, self._depth_limits).any():
            return math.inf
        return objective.rank_of(pins.count_cnots(rewrite.tape), layers)

    def _clocks_after(self, rewrite: Rewrite, clocks: Clocks) -> Clocks:
        return self._clocks(rewrite.tape, clocks[rewrite.entry])[np.argsort(rewrite.exit)]

    def _clocks_past_the_end(self) -> Clocks:
        return self._ending_clocks[self._outputs]

    def _depths(self) -> list[int]:
        clocks = self._clocks(self._tape) + self._clocks_past_the_end()
        return clocks.max(axis=0, initial=0).tolist()
