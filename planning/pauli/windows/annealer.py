"""Improves a schedule in rounds: cut its tape into segments, anneal them in parallel, join them."""

import random
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cnot_core.budget import Budget
from cnot_core.loss import Loss, as_loss
from cnot_core.network import PauliTask, Schedule
from cnot_core.pauli import X, Y, Z
from planning.kernels import pins
from planning.kernels.arrays import BoolArray, Int64Array
from planning.kernels.goals import BY_COUNT, BY_DEPTH, FEWEST_CNOTS, Goal, Goals
from planning.kernels.pins import CNOT_DEPTH, WIRE_BITS, WIRE_SHIFT, Tape
from planning.kernels.segments import cuts, shuffled
from planning.pauli.building.graphs import Graph
from planning.pauli.frontier import excess_of
from planning.pauli.pacing import threads_for
from planning.pauli.windows.segment import Rewrite, Segment
from planning.pauli.windows.tape import Codec
from planning.pauli.windows.window import EXCESS, NEIGHBOUR

_SEGMENT_PINS, _SEGMENT_PINS_PER_WIRE = 400, 16
_HOTTEST, _HOTTEST_ON_A_GRAPH = 0.2, 0.7
_LABEL = WIRE_BITS | 3  # a pin's wire and letter


class Annealer:
    """Holds a valid schedule at all times."""

    def __init__(self, task: PauliTask, schedule: Schedule, seed: int) -> None:
        self.task, self.metric = task, as_loss(task.metric, task.size)
        self.lanes = 1  # of a round, unless the clock decides: fixed, so that the result is too
        self._random = random.Random(seed)
        self._codec = Codec(task.network, task)
        self._tape, self._wires = self._codec.tape(schedule), self._codec.wires
        self._initial = np.array(schedule.initial, np.int64)
        self._graph, self._weights = _edge_tables(task, self._wires)
        self._typical = 1.0  # the weight of one of its entanglers
        if isinstance(self.metric, Loss) and self.cnots:
            self._typical = self._weight() / self.cnots
            self._graph[: task.size, :, EXCESS] = excess_of(self._weights, self._typical)

    @property
    def cnots(self) -> int:
        return pins.count_cnots(self._tape)

    @property
    def key(self) -> tuple[int, int]:
        count, depth = self.count_and_depth()
        if isinstance(self.metric, Loss):
            wires = len(np.unique(self._pairs()))
            count = count * self._typical + self.metric.waiting_of(wires, self.cnots, depth)
        return self.metric.key(round(count), depth)

    @property
    def goals(self) -> Goals:
        fewest = replace(
            FEWEST_CNOTS, hottest=_HOTTEST_ON_A_GRAPH if self.task.coupling else _HOTTEST
        )
        if not isinstance(self.metric, Loss):
            usual = BY_DEPTH if self.metric.by_depth else BY_COUNT
            return tuple((fewest if goal is FEWEST_CNOTS else goal, share) for goal, share in usual)
        layer = self.metric.waiting * len(np.unique(self._pairs())) / self._typical
        least_loss = Goal("least loss", (1, layer / 2, layer / 2), (1, layer, 0), fewest.hottest)
        return (fewest, 0.65), (least_loss, 0.35)

    def count_and_depth(self) -> tuple[float, int]:
        """Under weights, the count is of typical entanglers, and readout is part of it."""
        count, depth = float(self.cnots), int(self._clocks(self._tape).max(initial=0))
        if isinstance(self.metric, Loss):
            readout = self.metric.readout_of(np.unique(self._pairs()).tolist())
            count = (self._weight() + readout) / self._typical
        return count, depth

    def forked(self, seed: int) -> "Annealer":
        """Another that goes on from here in its own way."""
        other = copy(self)
        other._random = random.Random(seed)
        return other

    def schedule(self) -> Schedule:
        return Schedule(self._codec.steps(self._tape), tuple(self._initial.tolist()))

    def run_round(self, goal: Goal, work: int, budget: Budget) -> None:
        """Spend `work`, summed over the threads. It never ranks worse afterwards."""
        before = goal.rank_of(*self.count_and_depth()), self._tape, self._initial
        self._tape = shuffled(self._tape, self._wires, self._random)
        lanes = budget.jobs if budget.is_timed else self.lanes
        places = cuts(self._tape, _SEGMENT_PINS, _SEGMENT_PINS_PER_WIRE, lanes, self._random)
        names, segments = zip(*self._segments(places), strict=True)
        total, copies = max(1, self.cnots), max(1, lanes // len(segments))
        runs = []
        with ThreadPoolExecutor(min(lanes, threads_for(work, budget))) as pool:
            for segment in segments:
                share = work * pins.count_cnots(segment.tape) // (total * copies)
                seeds = [self._random.getrandbits(62) for _ in range(copies)]
                runs.append([pool.submit(segment.annealed, goal, share, s, budget) for s in seeds])
        best = [min((run.result() for run in tries), key=lambda r: r.rank) for tries in runs]
        self._join(names, best)
        # Each segment was judged beside its old neighbours, so the depth may yet have grown.
        if goal.rank_of(*self.count_and_depth()) > before[0]:
            _, self._tape, self._initial = before

    def _segments(self, places: list[int]) -> list[tuple[Int64Array, Segment]]:
        """Each with the wires that it has of the whole."""
        task, tapes = self.task, [self._tape[start:end] for start, end in pairwise(places)]
        beyond = np.zeros((len(tapes), 2, self._wires), np.int64)
        for i in range(1, len(tapes)):
            beyond[i, 0] = self._clocks(tapes[i - 1], beyond[i - 1, 0])
            beyond[~i, 1] = self._clocks(pins.reversed_tape(tapes[-i]), beyond[-i, 1])
        usable = np.arange(self._wires) < task.size
        found = []
        for i, tape in enumerate(tapes):
            loose = task.permute, task.permute
            if task.coupling:
                loose = task.moves_inputs and i == 0, task.permute and i == len(tapes) - 1
            found.append(self._segment(tape, usable, loose, beyond[i]))
            usable[pins.wires_of(tape[tape & pins.SEALS != 0])] = False
        return found

    def _segment(
        self, tape: Tape, usable: BoolArray, loose: tuple[bool, bool], beyond: Int64Array
    ) -> tuple[Int64Array, Segment]:
        """On its own wires and their neighbours."""
        own = np.unique(pins.wires_of(tape))
        names = np.setdiff1d(np.union1d(own, self._graph[own, :, NEIGHBOUR]), [-1])
        local = np.full(self._wires + 1, -1)
        local[names] = np.arange(len(names))
        graph, beyond = self._graph[names], np.ascontiguousarray(beyond[:, names])
        graph[:, :, NEIGHBOUR] = local[graph[:, :, NEIGHBOUR]]
        segment = Segment(
            pins.relabelled(tape, local), graph, usable[names], loose, beyond, self.task.any_order
        )
        return names, segment

    def _join(self, names: tuple[Int64Array, ...], rewrites: list[Rewrite]) -> None:
        """Each segment hands its leftover one-qubit Cliffords, and its order of wires, on."""
        # What each wire and letter of the old tape has become, at the cut.
        label = np.arange(self._wires)[:, None] << WIRE_SHIFT | np.arange(4)
        tapes = []
        for wires, (tape, entry, exit_, _) in zip(names, rewrites, strict=True):
            inner_wires, outer = pins.wires_of(entry[:, 0]), label[wires]
            if self.task.coupling and (inner_wires != np.arange(len(wires))).any():
                # On a graph the wires keep their names, and the qubits start elsewhere.
                moved = np.arange(self._wires)
                moved[wires] = wires[inner_wires]
                self._initial, outer = moved[self._initial], label[moved[wires]]
            inner = np.zeros((len(wires), 4), np.int64)
            z, x = entry[:, 0] & 3, entry[:, 1] & 3
            for letter, image in ((Z, z), (X, x), (Y, z ^ x)):
                inner[inner_wires, image] = outer[:, letter]
            tapes.append(tape & ~_LABEL | inner[pins.wires_of(tape), tape & 3])
            ends = pins.wires_of(exit_[:, 0])
            z, x = exit_[:, 0] & 3, exit_[:, 1] & 3
            for letter, image in ((Z, z), (X, x), (Y, z ^ x)):
                label[wires, letter] = inner[ends, image]
        self._tape = np.concatenate(tapes)

    def _pairs(self) -> Int64Array:
        """The wires of each entangler."""
        return pins.wires_of(self._tape[self._tape >> pins.GATE_SHIFT == 0]).reshape(-1, 2)

    def _weight(self) -> int:
        a, b = self._pairs().T
        return int(self._weights[a][self._graph[a, :, NEIGHBOUR] == b[:, None]].sum())

    def _clocks(self, tape: Tape, start: Int64Array | int = 0) -> Int64Array:
        clocks = np.zeros((self._wires, 3), np.int64)
        clocks[:, CNOT_DEPTH] = start
        pins.advance_clocks(tape, clocks, False)
        return clocks[:, CNOT_DEPTH]


def _edge_tables(task: PauliTask, wires: int) -> tuple[Int64Array, Int64Array]:
    """The graph as windows read it, with no excess yet; and the weight of each of its entries."""
    neighbours = weights = np.zeros((0, 0), np.int64)
    if task.coupling:
        neighbours, weights = Graph(task.coupling, task.metric).edge_tables()
    graph = np.zeros((wires, neighbours.shape[1], 2), np.int64)
    graph[:, :, NEIGHBOUR] = -1  # classical wires have none
    graph[: len(neighbours), :, NEIGHBOUR] = neighbours
    return graph, weights
