"""Beam search over a window, one CNOT a level.

A candidate is an int64: its score above bit 32, then its parent's index, the control and the
target in 24, 4 and 4 bits. The best of a level are kept in a heap with the worst on top.
"""

from typing import Any

import numpy as np

from planning.kernels import inner, lowest_bit, scramble
from planning.whole.score import fewest_cnots_left, score
from planning.whole.state import STATE, apply_cnot, begin, is_goal, key_after, place_gates
from planning.whole.window import MAX_WIRES

MAX_WIDTH, MAX_LENGTH = 2048, 160
_SEEN_KEYS = 1 << 18

BEAM = np.dtype(
    [
        ("width", np.int64),
        ("work", np.int64),  # slots scored so far, which is close to proportional to time
        ("candidates", np.int64),
        ("salts", np.int64, MAX_WIRES),  # equal where wires are interchangeable; new each search
        ("clock", np.int64, MAX_WIRES),  # each wire's CNOT depth where the window starts
        ("plan", np.int64, MAX_LENGTH),  # control * MAX_WIRES + target
        ("heap", np.int64, MAX_WIDTH),
        ("seen", np.int64, _SEEN_KEYS),  # a new key overwrites an old one, so none is ever cleared
        ("history", np.int32, MAX_LENGTH * MAX_WIDTH),  # the low half of each state's candidate
    ],
    align=True,
)


def new_states() -> np.ndarray:
    """Room for two levels."""
    return np.zeros((2, MAX_WIDTH), STATE)


@inner
def search(beam: Any, states: Any, scorer: Any, window: Any, table: Any, limit: int) -> int:
    """The length of a plan of at most `limit` CNOTs, left in `beam.plan`; -1 if none is found."""
    root = states[0, 0]
    begin(root, window, beam.salts)
    for wire in range(window.size):
        root.clock[wire] = beam.clock[wire]
    place_gates(root, window, table)
    if is_goal(root, window, table):
        return 0
    _is_new(beam, root.key, root.waiting)
    alive = 1
    for level in range(min(limit, MAX_LENGTH)):
        parents, children = states[level & 1], states[~level & 1]
        beam.candidates = 0
        for index in range(alive):
            if level + fewest_cnots_left(parents[index], window) <= limit:
                score(scorer, parents[index], window, table)
                _offer_children(beam, parents[index], index, scorer, window)
                beam.work += window.slots
        alive = 0
        for i in range(beam.candidates):
            move = beam.heap[i] & 0xFFFFFFFF
            parent, child = parents[move >> 8], children[alive]
            child.key = key_after(parent, beam.salts, move >> 4 & 15, move & 15)
            apply_cnot(parent, child, window, move >> 4 & 15, move & 15)
            place_gates(child, window, table)
            beam.history[level * beam.width + alive] = move
            if is_goal(child, window, table):
                _trace_back(beam, level, alive)
                return level + 1
            alive += child.waiting == parent.waiting or _is_new(beam, child.key, child.waiting)
    return -1


@inner
def _offer_children(beam: Any, state: Any, index: int, scorer: Any, window: Any) -> None:
    heap, clock = beam.heap, state.clock
    for control in range(window.size):
        targets = window.targets[control]
        while targets:
            target = lowest_bit(targets)
            targets &= targets - 1
            move = control * MAX_WIRES + target
            estimate = scorer.total + scorer.change[move]
            estimate += scorer.idle_cost * np.float32(abs(clock[control] - clock[target]))
            candidate = np.int64(estimate * np.float32(1024)) << 32 | index << 8 | move
            if beam.candidates < beam.width or candidate < heap[0]:  # noqa: SIM102
                if _is_new(beam, key_after(state, beam.salts, control, target), state.waiting):
                    _keep(beam, candidate)


@inner
def _is_new(beam: Any, key: int, waiting: int) -> bool:
    key ^= scramble(waiting)
    at = key >> 20 & min(_SEEN_KEYS, 512 << lowest_bit(beam.width)) - 1
    new = beam.seen[at] != key
    beam.seen[at] = key
    return new


@inner
def _keep(beam: Any, candidate: int) -> None:
    heap, at = beam.heap, 0
    if beam.candidates < beam.width:
        at = beam.candidates
        beam.candidates += 1
        while at and heap[at - 1 >> 1] < candidate:
            heap[at] = heap[at - 1 >> 1]
            at = at - 1 >> 1
    else:
        while 2 * at + 1 < beam.width:
            child = 2 * at + 1
            if child + 1 < beam.width and heap[child + 1] > heap[child]:
                child += 1
            if heap[child] <= candidate:
                break
            heap[at] = heap[child]
            at = child
    heap[at] = candidate


@inner
def _trace_back(beam: Any, last_level: int, index: int) -> None:
    for level in range(last_level, -1, -1):
        move = beam.history[level * beam.width + index]
        beam.plan[level], index = move & 0xFF, move >> 8
