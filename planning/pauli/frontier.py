"""The best children of one level of a beam over entanglers, each state once.

A candidate is an int64: its score from bit 36 up, then its parent's index and its move in 12 and
24 bits. States that differ only by one-qubit Cliffords are one state.
"""

from typing import Annotated, NamedTuple

import numpy as np

from planning.kernels import inner, lowest_bit
from planning.kernels.arrays import Int32Array, Int64Array, Record
from planning.kernels.bits import as_int
from planning.kernels.hashing import is_new
from planning.kernels.heap import keep
from planning.pauli.changes import ENTANGLER_LANES, changes_on
from planning.pauli.lanes import below, lane
from planning.pauli.letters import after_entangler, packed_move, unpacked_move, wire_key

MAX_WIDTH = 1 << 11
MAX_SCORE = (1 << 27) - 1
# An edge is a move without letters. Its bits from here up say how much dearer it is than a typical
# edge, in parts of which that has TYPICAL_WEIGHT.
EXCESS_SHIFT, TYPICAL_WEIGHT = 24, 64


class Frontier(Record):
    width: int
    count: int
    cut: int  # the score to beat
    idle_cost: int  # for each layer that one wire of a move waits for the other
    late_cost: int  # for each layer before the move
    excess_cost: int  # for an edge of twice the typical weight
    heap: Annotated[Int64Array, MAX_WIDTH]
    seen: Annotated[Int64Array, 1 << 16]


class Parent(NamedTuple):
    position: int  # in its level
    score: int
    key: int  # the XOR of its wires' keys, and of a hash of what it has placed
    frame: np.ndarray  # something linear of each wire's Z and X, from which the keys are made
    clock: Int32Array  # each wire's depth


def excess_of(weights: Int64Array, typical: float) -> Int64Array:
    return np.rint(TYPICAL_WEIGHT * (weights / typical - 1)).astype(np.int64)


@inner
def offer_children(
    frontier: Frontier,
    parent: Parent,
    changes: np.ndarray,
    stride: int,
    edges: Int64Array,
    salts: Int64Array,
) -> None:
    """`changes` is as `planning.pauli.changes` folds it."""
    heap, count = frontier.heap[: frontier.width], frontier.count
    most = (1 << 8 * changes.itemsize - 1) - 1
    room, frame, clock = frontier.cut - parent.score, parent.frame, parent.clock
    for edge in edges:
        a, _, b, _ = unpacked_move(edge)
        toll = frontier.idle_cost * abs(clock[a] - clock[b])
        toll += frontier.late_cost * max(clock[a], clock[b])
        toll += frontier.excess_cost * (edge >> EXCESS_SHIFT) // TYPICAL_WEIGHT
        square = changes_on(changes, a, b, stride)
        lanes = below(square, max(-most, min(most, room - toll))) & ENTANGLER_LANES
        others = parent.key ^ keys_of(frame, salts, a, b) if lanes else 0
        while lanes:
            at = lowest_bit(lanes)
            lanes &= lanes - 1
            change = as_int(lane(square, at)) + toll
            if change >= room:
                continue
            za, xa, zb, xb = after_entangler(frame, a, at & 3, b, at >> 2)
            key = others ^ wire_key(za, xa, salts[a]) ^ wire_key(zb, xb, salts[b])
            if is_new(frontier.seen, frontier.width, key):
                score = max(-MAX_SCORE, parent.score + change)
                count = keep(
                    heap, count, score << 36 | parent.position << 24 | packed_move(a, b, at)
                )
                if count == len(heap):
                    room = (heap[0] >> 36) - parent.score
    frontier.count, frontier.cut = count, parent.score + room


@inner
def toll_of(frontier: Frontier, edges: Int64Array, move: int, clock: Int32Array) -> int:
    """What a move adds for good to the scores of the states after it."""
    a, _, b, _ = unpacked_move(move)
    toll = frontier.idle_cost * abs(clock[a] - clock[b])
    for edge in edges[: len(edges) if frontier.excess_cost else 0]:
        if edge & 0xFFFFFF == move & 0xFFFFF0:
            return toll + frontier.excess_cost * (edge >> EXCESS_SHIFT) // TYPICAL_WEIGHT
    return toll


@inner
def keys_of(frame: np.ndarray, salts: Int64Array, a: int, b: int) -> int:
    key = wire_key(as_int(frame[2 * a]), as_int(frame[2 * a + 1]), salts[a])
    return key ^ wire_key(as_int(frame[2 * b]), as_int(frame[2 * b + 1]), salts[b])


@inner
def parent_of(candidate: int) -> int:
    return candidate >> 24 & 0xFFF


@inner
def trace_back(history: Int64Array, width: int, levels: int, index: int, plan: Int64Array) -> None:
    """`history` has, level by level, the candidate that each state was."""
    for level in range(levels - 1, -1, -1):
        plan[level] = history[level * width + index]
        index = parent_of(plan[level])
