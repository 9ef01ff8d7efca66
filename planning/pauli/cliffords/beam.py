"""A beam over a tableau, in which a move is an entangler at either end. It can pause and go on.

A candidate's parent is twice the state's index, plus the end.
"""

from typing import NamedTuple

import numpy as np

from planning.kernels import inner, kernel
from planning.kernels.arrays import Int32Array, Int64Array, Record, Records
from planning.kernels.heap import sort_heap
from planning.pauli.cliffords.score import Workspace, find_far_changes, find_near_changes, measure
from planning.pauli.cliffords.tableau import NEAR, Tableau, apply_entangler
from planning.pauli.frontier import MAX_SCORE, Frontier, Parent, keys_of, offer_children, parent_of
from planning.pauli.letters import entangle, packed_move, unpacked_move


class Beam(Record):
    frontier: Frontier
    level: int
    alive: int
    work: int
    is_done: bool
    bundle: int  # if above 1, there is one state, and a level takes so many moves on other wires
    finished: int  # the most rows that any state has done
    patience: int  # it gives up after so many levels in which that does not grow
    # The first state to get so far.
    best_level: int
    best: int


class States(NamedTuple):
    """Each has two levels, and in each a row for every state."""

    tableaus: Int64Array
    frames: Int64Array  # by end, as are the clocks
    clocks: Int32Array
    keys: Int64Array
    idle: Int64Array


@kernel
def advance(
    beams: Records[Beam],
    states: States,
    space: Workspace,
    salts: Int64Array,
    history: Int64Array,
    work: int,
) -> None:
    """Go on until the beam is done, its history is full, or it has done `work` in all."""
    beam = beams[0]
    frontier = beam.frontier
    while beam.work < work and not beam.is_done:
        now, total = beam.level & 1, 0
        frontier.count, frontier.cut, finished = 0, MAX_SCORE, beam.finished
        for index in range(beam.alive):
            tableau = states.tableaus[now, index]
            total, rows = measure(tableau, space, finished)
            if len(tableau) - rows > beam.finished:
                beam.finished, beam.best_level, beam.best = len(tableau) - rows, beam.level, index
            if not rows:
                beam.is_done = True
                return
            total += frontier.idle_cost * states.idle[now, index]
            for end in range(2):
                if end == NEAR:
                    find_near_changes(tableau, rows, space)
                else:
                    find_far_changes(tableau, rows, space)
                frame, clock = states.frames[now, index, end], states.clocks[now, index, end]
                offer = Parent(2 * index + end, total, states.keys[now, index], frame, clock)
                edges = space.edges[: _list_edges(space.open[end, :rows], space.edges)]
                stride = space.changes.shape[1]
                offer_children(frontier, offer, space.changes, stride, edges, salts[end])
            beam.work += 200 + rows * rows * (100 + len(tableau)) // 40
        sort_heap(frontier.heap, frontier.count)
        moves = frontier.heap[: frontier.count]
        if beam.bundle > 1:
            moves = moves[: _keep_a_bundle(moves, beam.bundle, total)]
        for index in range(len(moves)):
            level, child = (beam.level + index, 0) if beam.bundle > 1 else (beam.level, index)
            history[level * states.keys.shape[1] + child] = moves[index]
            _make_child(states, level & 1, moves[index], child, salts)
        beam.level += len(moves) if beam.bundle > 1 else 1
        beam.alive = min(1, len(moves)) if beam.bundle > 1 else len(moves)
        beam.is_done = not moves.size or beam.level > beam.best_level + beam.patience
        beam.is_done |= (beam.level + beam.bundle) * states.keys.shape[1] > len(history)


@inner
def _keep_a_bundle(moves: Int64Array, most: int, total: int) -> int:
    """Bring to the front the best move, and others at its end that gain half as much beside it."""
    count = min(1, len(moves))
    for move in moves[1:]:
        a, _, b, _ = unpacked_move(move)
        fits = (
            parent_of(move) == parent_of(moves[0]) and 2 * (move >> 36) < (moves[0] >> 36) + total
        )
        for taken in moves[:count]:
            c, _, d, _ = unpacked_move(taken)
            fits &= a != c and a != d and b != c and b != d
        if fits and count < most:
            moves[count] = move
            count += 1
    return count


@inner
def _list_edges(wires: Int64Array, edges: Int64Array) -> int:
    count = 0
    for i in range(len(wires)):
        for j in range(i):
            edges[count + j] = packed_move(wires[i], wires[j], 0)
        count += i
    return count


@inner
def _make_child(states: States, now: int, move: int, child: int, salts: Int64Array) -> None:
    parent, end, then = parent_of(move) >> 1, parent_of(move) & 1, 1 - now
    a, p, b, q = unpacked_move(move)
    _copy(states.tableaus[now, parent], states.tableaus[then, child])
    _copy(states.frames[now, parent], states.frames[then, child])
    _copy(states.clocks[now, parent], states.clocks[then, child])
    apply_entangler(states.tableaus[then, child], end, a, p, b, q)
    frame, clock = states.frames[then, child, end], states.clocks[then, child, end]
    key = states.keys[now, parent] ^ keys_of(frame, salts[end], a, b)
    entangle(frame, a, p, b, q)
    states.keys[then, child] = key ^ keys_of(frame, salts[end], a, b)
    states.idle[then, child] = states.idle[now, parent] + abs(clock[a] - clock[b])
    clock[a] = clock[b] = max(clock[a], clock[b]) + 1


@inner
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    old, new = source.flat, target.flat
    for at in range(source.size):
        new[at] = old[at]


@kernel
def apply_moves(tableau: Tableau, moves: Int64Array) -> None:
    for move in moves:
        a, p, b, q = unpacked_move(move)
        apply_entangler(tableau, parent_of(move) & 1, a, p, b, q)
