"""Beam search over a window, one entangler a level."""

from typing import Annotated

from planning.kernels import inner, scramble
from planning.kernels.arrays import Int64Array, Record, Records
from planning.kernels.hashing import is_new
from planning.kernels.heap import sort_heap
from planning.pauli.frontier import (
    Frontier,
    Parent,
    keys_of,
    offer_children,
    parent_of,
    toll_of,
    trace_back,
)
from planning.pauli.letters import unpacked_move
from planning.pauli.windows.score import STRIDE, UNIT, Scorer, score
from planning.pauli.windows.state import State, apply_entangler, begin, is_goal, place_slots
from planning.pauli.windows.window import MAX_WIRES, Window

MAX_WIDTH, MAX_LENGTH = 128, 128
_NODE_WORK = 30  # what a state costs beside its slots and edges
_MARGIN = UNIT // 4  # by how much a child may score above its level's best parent


class Beam(Record):
    frontier: Frontier
    work: int  # slots and edges scored so far, which is close to proportional to time
    salts: Annotated[Int64Array, MAX_WIRES]  # equal where wires are interchangeable
    clock: Annotated[Int64Array, MAX_WIRES]  # each wire's depth where the window starts
    plan: Annotated[Int64Array, MAX_LENGTH]
    history: Annotated[Int64Array, MAX_LENGTH * MAX_WIDTH]


@inner
def search(
    beam: Beam, states: Records[Records[State]], scorer: Scorer, window: Window, limit: int
) -> int:
    """The length of a plan of at most `limit` entanglers, left in `beam.plan`; or -1."""
    root, frontier = states[0][0], beam.frontier
    begin(root, window, beam.salts)
    for wire in range(window.width):
        root.clock[wire] = beam.clock[wire]
    place_slots(root, window)
    if is_goal(root, window):
        return 0
    is_new(frontier.seen, frontier.width, root.key ^ scramble(root.waiting))
    alive, edges = 1, window.edge[: window.edges]
    for level in range(min(limit, MAX_LENGTH)):
        parents, children = states[level & 1], states[~level & 1]
        frontier.count = 0
        for index in range(alive):
            state = parents[index]
            beam.work += _NODE_WORK + window.edges // 2 + score(scorer, state, window)
            if level + scorer.dearest > limit:
                continue
            total = scorer.total + state.tolls
            if frontier.count == 0:
                frontier.cut = total + _MARGIN + frontier.idle_cost
            key = state.key ^ scramble(state.waiting)
            offer = Parent(index, total, key, state.frame, state.clock)
            offer_children(frontier, offer, scorer.changes, STRIDE, edges, beam.salts)
        sort_heap(frontier.heap, frontier.count)  # the best then leave the others little room
        alive = 0
        for candidate in frontier.heap[: frontier.count]:
            parent, child = parents[parent_of(candidate)], children[alive]
            a, p, b, q = unpacked_move(candidate)
            apply_entangler(parent, child, window, a, p, b, q)
            child.tolls = parent.tolls + toll_of(frontier, edges, candidate, parent.clock)
            child.key = parent.key ^ keys_of(parent.frame, beam.salts, a, b)
            child.key ^= keys_of(child.frame, beam.salts, a, b)
            place_slots(child, window)
            beam.history[level * frontier.width + alive] = candidate
            if is_goal(child, window):
                trace_back(beam.history, frontier.width, level + 1, alive, beam.plan)
                return level + 1
            key = child.key ^ scramble(child.waiting)
            alive += child.waiting == parent.waiting or is_new(frontier.seen, frontier.width, key)
    return -1
