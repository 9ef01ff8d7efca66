"""Anneals a placement, and from it the world-lines, at a falling heat and a rising strictness."""

import math
from random import Random

import numpy as np

from cnot_core.budget import Budget
from cnot_core.layout import Layout
from cnot_core.network import Schedule
from planning.routing.graphs import Graph
from planning.routing.worldlines.blocks import Blocks
from planning.routing.worldlines.board import board_of
from planning.routing.worldlines.lines import Lines, jobs_of, straight_lines
from planning.routing.worldlines.moves import Climate, anneal
from planning.routing.worldlines.placing import placement
from planning.routing.worldlines.writing import schedule_of

_PLACING_WORK, _WORK = 1_500_000, 120_000  # for each qubit, and for each entangler that is expected
_STRETCH, _ROOM = 1.1, 6.0  # steps for each level, and for each edge that a qubit has to go
_HOT, _COLD, _FROZEN = 0.9, 0.35, 0.1
_LAX, _STRICT = 0.13, 1.5
_MELTING = 3.0  # a placement melts fully if one block in so many has an edge to go
_ROUNDS, _WORK_AT_ONCE = 64, 20_000_000


class WorldLineRouter:
    """`graph` is connected, on the device's `wires`. `initial` is the blocks' own layout."""

    def __init__(self, blocks: Blocks, initial: Layout, graph: Graph, wires: list[int]) -> None:
        self._blocks, self._initial, self._graph, self._wires = blocks, initial, graph, wires
        self._board, self._jobs = board_of(graph), jobs_of(blocks)

    def routed(self, effort: float, random: Random, budget: Budget) -> Schedule:
        blocks, board, pairs = self._blocks, self._board, self._jobs["qubits"]
        work = effort * _PLACING_WORK * len(blocks.qubits)
        wires = placement(pairs, self._graph, board, work, random, budget)
        hops = float(board.ways[..., 1][tuple(wires[pairs].T)].sum())
        steps = math.ceil(_STRETCH * (max(blocks.levels) + 1) + _ROOM * hops / len(blocks.qubits))
        lines = straight_lines(blocks, self._jobs, wires, steps)
        work = effort * _WORK * (self._jobs["plain"].sum() + 2 * hops)
        self._cool(lines, min(1, _MELTING * hops / len(pairs)), work, random, budget)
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
