"""One pass of greedy routing. Each waiting pair pulls its qubits together, the due ones most.

It is SABRE's idea, with three changes: a whole run of commuting pieces is due at once, distances
are weighted by the edges' costs, and a swap right after a piece on its pair costs a third.
"""

from typing import Annotated, NamedTuple

from planning.kernels import inner, kernel
from planning.kernels.arrays import Float64Array, Int64Array, Record, Records
from planning.kernels.randomness import uniform
from planning.routing.commuting.pieces import Queues

_LOOKAHEAD, _LONGEST_RUN = 6, 48  # pairs that pull on a qubit: beyond its run, and in all
NOBODY = -1


class Walk(Record):
    random: Annotated[Int64Array, 1]
    ahead: float  # the pull of a pair that waits for one other; a due one has 1
    fading: float  # for each further one
    thrift: float  # how much more a swap is worth at a third of the price
    left: int  # pieces
    events: int
    cost: float  # of the swaps, in typical entanglers
    work: int


class Board(NamedTuple):
    neighbours: Int64Array  # for each wire, padded with NOBODY
    weights: Float64Array  # of those edges
    strain: Float64Array  # between any two wires: it grows with their distance


class Trip(NamedTuple):
    """All that changes on the way."""

    wire_of: Int64Array
    qubit_on: Int64Array  # or NOBODY
    head: Int64Array  # each qubit's first place that is not done
    partner: Int64Array  # for each wire, the other one of its last piece
    level: Int64Array  # for each piece: -1 once it is done, and else scratch
    pulling: Int64Array
    pulls: Float64Array
    gains: Float64Array  # as the neighbours
    events: Int64Array  # a piece, or ~(a << 16 | b) for a swap


@kernel
def walk(walks: Records[Walk], queues: Queues, board: Board, trip: Trip, work: int) -> None:
    """Go on until all is done, the events may not fit, or it has done `work` in all."""
    state, room = walks[0], len(trip.events)
    while state.left and state.work < work and state.events + state.left < room:
        if _do_what_can_be(state, queues, board, trip):
            continue
        count, nearest = _list_pulls(state, queues, board, trip)
        while state.events + state.left < room and not _frees(queues, board, trip, count):
            a, b, price = _best_swap(state, queues, board, trip, count)
            if a == NOBODY:  # the pulls balance, so the nearest pair alone has its way
                trip.pulling[0], trip.pulls[0], count = nearest, 1.0, 1
            else:
                _swap(state, trip, a, b)
                state.cost += price


@inner
def _can_do(piece: int, queues: Queues, board: Board, trip: Trip) -> bool:
    u, v = queues.ends[piece, 0], queues.ends[piece, 1]
    is_beside = u == v
    for wire in board.neighbours[trip.wire_of[u]]:
        is_beside |= wire == trip.wire_of[v]
    return is_beside and _is_due(piece, queues, trip)


@inner
def _is_due(piece: int, queues: Queues, trip: Trip) -> bool:
    first = queues.places[piece, 0] < queues.run_ends[trip.head[queues.ends[piece, 0]]]
    return first and queues.places[piece, 1] < queues.run_ends[trip.head[queues.ends[piece, 1]]]


@inner
def _frees(queues: Queues, board: Board, trip: Trip, count: int) -> bool:
    for at in range(count):
        if trip.pulls[at] == 1 and _can_do(trip.pulling[at], queues, board, trip):
            return True
    return False


@inner
def _do_what_can_be(state: Walk, queues: Queues, board: Board, trip: Trip) -> bool:
    before, head = state.left, trip.head
    for qubit in range(len(head)):
        place = head[qubit]
        while place < queues.starts[qubit + 1] and place < queues.run_ends[head[qubit]]:
            piece, place = queues.pieces[place], place + 1
            if trip.level[piece] < 0 or not _can_do(piece, queues, board, trip):
                continue
            trip.level[piece], trip.events[state.events] = -1, piece
            state.left, state.events = state.left - 1, state.events + 1
            a, b = trip.wire_of[queues.ends[piece, 0]], trip.wire_of[queues.ends[piece, 1]]
            if a != b:
                trip.partner[a], trip.partner[b] = b, a
            for end in queues.ends[piece]:
                while (
                    head[end] < queues.starts[end + 1] and trip.level[queues.pieces[head[end]]] < 0
                ):
                    head[end] += 1
    state.work += len(head) // 2
    return state.left < before


@inner
def _list_pulls(state: Walk, queues: Queues, board: Board, trip: Trip) -> tuple[int, int]:
    """Those that both their qubits have in sight. Gives their number, and the nearest due one."""
    seen = 0
    for qubit in range(len(trip.head)):
        place, run_end, pairs, earlier = trip.head[qubit], 0, 0, 0
        while place < queues.starts[qubit + 1] and earlier <= _LOOKAHEAD and pairs < _LONGEST_RUN:
            if place >= run_end:
                run_end, earlier = queues.run_ends[place], pairs
            piece, place = queues.pieces[place], place + 1
            if trip.level[piece] >= 0 and queues.ends[piece, 0] != queues.ends[piece, 1]:
                pairs += 1
                if trip.level[piece] == 0:
                    trip.pulling[seen], seen = piece, seen + 1
                # The low bits count the qubits that see it.
                trip.level[piece] = (
                    max(trip.level[piece] & -4, 4 * earlier) + (trip.level[piece] & 3) + 1
                )
    count, nearest, least = 0, NOBODY, 0.0
    for piece in trip.pulling[:seen]:
        level, trip.level[piece] = trip.level[piece], 0
        pull = state.ahead * state.fading ** max(0, (level >> 2) - 1) * (level & 3 == 2)
        if _is_due(piece, queues, trip):
            a, b = trip.wire_of[queues.ends[piece, 0]], trip.wire_of[queues.ends[piece, 1]]
            pull = 1.0
            if nearest == NOBODY or board.strain[a, b] < least:
                nearest, least = piece, board.strain[a, b]
        trip.pulling[count], trip.pulls[count] = piece, pull
        count += pull > 0
    state.work += seen
    return count, nearest


@inner
def _best_swap(
    state: Walk, queues: Queues, board: Board, trip: Trip, count: int
) -> tuple[int, int, float]:
    """The one that eases most strain for its price, if any eases some; and that price."""
    neighbours, strain, gains = board.neighbours, board.strain, trip.gains
    gains[:] = 0
    for at in range(count):
        for end in range(2):
            wire = trip.wire_of[queues.ends[trip.pulling[at], end]]
            other = trip.wire_of[queues.ends[trip.pulling[at], 1 - end]]
            for column in range(neighbours.shape[1]):
                step = neighbours[wire, column]
                if step != NOBODY and step != other:
                    gains[wire, column] += trip.pulls[at] * (
                        strain[other, wire] - strain[other, step]
                    )
    best, best_a, best_b, best_price = 0.0, NOBODY, NOBODY, 0.0
    for a in range(len(neighbours)):
        for column in range(neighbours.shape[1]):
            b, gain = neighbours[a, column], gains[a, column]
            if b > a:
                for back in range(neighbours.shape[1]):
                    gain += gains[b, back] * (neighbours[b, back] == a)
                is_joined = trip.partner[a] == b and trip.partner[b] == a
                worth = gain / board.weights[a, column] * (state.thrift if is_joined else 1.0)
                if gain > 1e-12 and 1.2 * worth > best:
                    worth *= uniform(state.random, 1.0, 1.2)
                if gain > 1e-12 and worth > best:
                    price = board.weights[a, column] * (1 if is_joined else 3)
                    best, best_a, best_b, best_price = worth, a, b, price
    state.work += count + len(neighbours)
    return best_a, best_b, best_price


@inner
def _swap(state: Walk, trip: Trip, a: int, b: int) -> None:
    u, v = trip.qubit_on[a], trip.qubit_on[b]
    trip.qubit_on[a], trip.qubit_on[b] = v, u
    if u != NOBODY:
        trip.wire_of[u] = b
    if v != NOBODY:
        trip.wire_of[v] = a
    trip.partner[a] = trip.partner[b] = NOBODY
    trip.events[state.events] = ~(a << 16 | b)
    state.events += 1
