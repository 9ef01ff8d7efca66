"""Anneals a placement, and from it the world-lines, at a falling heat and a rising strictness."""

import math
from random import Random

import numpy as np

from cnot_core.budget import Budget
from cnot_core.layout import Layout
from cnot_core.network import Schedule
from planning.kernels.arrays import Int64Array
from planning.routing.graphs import Graph
from planning.routing.worldlines.blocks import Blocks
from planning.routing.worldlines.board import board_of
from planning.routing.worldlines.lines import Lines, jobs_of, straight_lines
from planning.routing.worldlines.moves import Climate, anneal
from planning.routing.worldlines.placing import placements
from planning.routing.worldlines.writing import schedule_of

_PLACING_WORK, _WORK = 1_500_000, 120_000  # for each qubit, and for each entangler that is expected
_STRETCH, _ROOM, _SPARE = 1.7, 7.0, 20  # steps: for a level, for an edge that a qubit must go
_HOT, _COLD, _FROZEN = 1.25, 0.35, 0.1
_LAX, _STRICT = 0.1, 1.5
_MELTING = 1.7  # edges that a typical block has to go, at which a placement melts fully
_DRAWS, _PILOTS = 4, 0.35  # of placements at normal effort, and the pilots' share of the work
_ROUNDS, _WORK_AT_ONCE = 64, 20_000_000


class WorldLineRouter:
    """Keeps to the device's `wires`, which are connected. `initial` is the blocks' own layout."""

    def __init__(self, blocks: Blocks, initial: Layout, device: Graph, wires: list[int]) -> None:
        self._blocks, self._initial, self._wires = blocks, initial, wires
        self._graph, self._metric = device.restricted_to(wires).without_dear_edges(), device.metric
        self._board, self._jobs = board_of(self._graph), jobs_of(blocks)
        self._pairs = self._jobs["qubits"]

    def routed(self, effort: float, random: Random, budget: Budget) -> Schedule:
        """Quick pilots choose among the placements, of which more effort draws more."""
        draws = max(1, round(_DRAWS * effort**0.5))
        work = effort * _PLACING_WORK * len(self._blocks.qubits) / draws
        found = [
            wires
            for draw in range(draws)
            if not (draw and budget.expired)
            for wires in placements(self._pairs, self._graph, self._board, work, random, budget)
        ]
        if len(found) == 1:
            return self._from(found[0], effort, random, budget)
        pilots = [self._from(one, _PILOTS * effort / len(found), random, budget) for one in found]
        best = min(pilots, key=self._key)
        last = self._from(found[pilots.index(best)], (1 - _PILOTS) * effort, random, budget)
        return min(best, last, key=self._key)

    def _key(self, schedule: Schedule) -> tuple[int, int]:
        return schedule.key(self._metric)

    def _from(self, wires: Int64Array, effort: float, random: Random, budget: Budget) -> Schedule:
        blocks, apart = self._blocks, self._graph.distances[tuple(wires[self._pairs].T)]
        hops = float(np.maximum(0, apart - 1).sum())
        steps = math.hypot(_STRETCH * max(blocks.levels), _ROOM * hops / len(blocks.qubits))
        lines = straight_lines(blocks, self._jobs, wires, _SPARE + round(steps))
        work = effort * _WORK * (self._jobs["plain"].sum() + 2 * hops)
        self._cool(lines, min(1, hops / len(apart) / _MELTING), work, random, budget)
        return schedule_of(blocks, lines, self._graph, self._wires, self._initial)

    def _cool(self, lines: Lines, melt: float, work: float, random: Random, budget: Budget) -> None:
        """It goes through the last part `melt` of the seasons: a near fit should stay solid."""
        climates, rounds = Climate.zeros(1), max(_ROUNDS, int(work / _WORK_AT_ONCE))
        climate = climates[0]
        climate.random[0] = random.getrandbits(62)
        first = _COLD * (_HOT / _COLD) ** melt, _STRICT * (_LAX / _STRICT) ** melt
        seasons = np.geomspace(first, (_COLD, _STRICT), rounds - 2).tolist()
        for climate.heat, climate.strictness in [*seasons, *[(_FROZEN, _STRICT)] * 2]:
            if not budget.expired:
                climate.work = int(work / rounds)
                anneal(climates, self._board, lines)
