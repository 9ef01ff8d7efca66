"""Places and routes a schedule of rotations and entanglers: the best of several quick tries."""

from random import Random

import numpy as np

from cnot_core.budget import Budget
from cnot_core.layout import Layout
from cnot_core.network import Schedule
from planning.kernels.arrays import Int64Array, Records
from planning.routing.commuting.pieces import Queues, pieces_of, pins_of, queues_of
from planning.routing.commuting.swaps import Route
from planning.routing.commuting.walk import NOBODY, Board, Trip, Walk, walk
from planning.routing.graphs import Graph

_OPENING = 16  # pieces for each qubit, which decide the placement
_RETURNS = 3  # from the opening's end, each of which leaves a better placement
_PYTHON_WORK = 2_000  # of a pass
_WORK_AT_ONCE = 3_000_000  # after which Python may heed a signal


class CommutingRouter:
    """May be called from several threads at once."""

    def __init__(self, schedule: Schedule) -> None:
        self._initial = schedule.initial
        self.qubits = sorted({wire for pair in schedule.cnots for wire in pair})
        joined = set(self.qubits)
        self._pieces = pieces_of(step for step in schedule.steps if step.pins[0][0] in joined)
        self._alone = [step for step in schedule.steps if step.pins[0][0] not in joined]
        pins, size = pins_of(self._pieces, self.qubits), len(self.qubits)
        opening = pins[: _OPENING * size]
        self._queues = [queues_of(part, size) for part in (pins, opening, opening[::-1])]

    def routed(
        self, graph: Graph, wires: list[int], work: float, random: Random, budget: Budget
    ) -> Schedule:
        """`graph` is connected, on the device's `wires`, and qubits are tried first on its first.

        One try is made whatever the budget.
        """
        whole, opening, back = self._queues
        board, least, size = _board_of(graph), np.inf, len(self.qubits)
        best: tuple[Int64Array, Int64Array] | None = None
        while best is None or (work > 0 and not budget.expired):
            walks, start = Walk.zeros(1), np.array(random.sample(range(size), size))
            state = walks[0]
            state.random[0] = random.getrandbits(62)
            state.ahead, state.fading = random.uniform(0.1, 0.35), random.uniform(0.55, 0.75)
            state.thrift = random.uniform(1.5, 3.0)
            board = board._replace(strain=graph.distances ** random.uniform(0.35, 0.9))
            for queues in (opening, back) * _RETURNS:
                start = _travel(walks, queues, board, start).wire_of
            events = _travel(walks, whole, board, start).events[: state.events]
            work -= state.work + _PYTHON_WORK * (1 + 2 * _RETURNS)
            if state.cost < least:
                best, least = (start, events), state.cost
        return self._schedule(wires, *best)

    def _schedule(self, wires: list[int], start: Int64Array, events: Int64Array) -> Schedule:
        first = {qubit: wires[at] for qubit, at in zip(self.qubits, start.tolist(), strict=True)}
        layout = Layout.completed(first, len(self._initial))
        route = Route(list(layout))
        for event in events.tolist():
            if event < 0:
                route.swap(wires[~event >> 16], wires[~event & 0xFFFF])
            else:
                route.take(self._pieces[event].steps)
        route.take(self._alone)
        return Schedule(route.steps(), self._initial.then(layout))


def _board_of(graph: Graph) -> Board:
    neighbours, weights = graph.edge_tables()
    return Board(neighbours, weights / graph.typical_weight, graph.distances)


def _travel(walks: Records[Walk], queues: Queues, board: Board, start: Int64Array) -> Trip:
    state, pieces, wires = walks[0], len(queues.ends), len(board.neighbours)
    state.left, state.events, state.cost = pieces, 0, 0
    trip = Trip(
        wire_of=start.copy(),
        qubit_on=np.full(wires, NOBODY),
        head=queues.starts[:-1].copy(),
        partner=np.full(wires, NOBODY),
        level=np.zeros(pieces, np.int64),
        pulling=np.empty(pieces, np.int64),
        pulls=np.empty(pieces),
        gains=np.empty(board.weights.shape),
        events=np.empty(4 * pieces, np.int64),
    )
    trip.qubit_on[start] = np.arange(len(start))
    while state.left:
        walk(walks, queues, board, trip, state.work + _WORK_AT_ONCE)
        if state.left and state.events + state.left >= len(trip.events):
            trip = trip._replace(events=np.tile(trip.events, 2))
    return trip
