"""Beam search over a window, one CNOT a level.

A candidate is one int64, so that the smallest is the best:

    63      32 31               8 7        4 3       0
    | score   | parent's index   | control  | target |
"""

from typing import Annotated, TypeAlias

import numpy as np

from planning.kernels import inner, lowest_bit, scramble
from planning.kernels.arrays import Int32Array, Int64Array, Record, Records
from planning.kernels.hashing import is_new
from planning.kernels.heap import Heap, keep
from planning.kernels.steiner_table import SteinerTable
from planning.whole.score import Scorer, fewest_cnots_left, score
from planning.whole.state import State, apply_cnot, begin, is_goal, key_after, place_gates
from planning.whole.window import MAX_WIRES, Window

MAX_WIDTH, MAX_LENGTH = 2048, 160
_SEEN_KEYS = 1 << 18


class Beam(Record):
    width: int
    work: int  # slots scored so far, which is close to proportional to time
    candidates: int  # in the heap
    salts: Annotated[Int64Array, MAX_WIRES]  # equal for interchangeable wires; new each search
    clock: Annotated[Int64Array, MAX_WIRES]  # each wire's CNOT depth where the window starts
    plan: Annotated[Int64Array, MAX_LENGTH]  # control * MAX_WIRES + target
    heap: Annotated[Heap, MAX_WIDTH]  # the best candidates of a level
    seen: Annotated[Int64Array, _SEEN_KEYS]  # a new key overwrites an old one, so none is cleared
    history: Annotated[Int32Array, MAX_LENGTH * MAX_WIDTH]  # the low half of each state's candidate


Levels: TypeAlias = Records[Records[State]]  # [level % 2, index]


def new_levels() -> Levels:
    return State.grid(2, MAX_WIDTH)


@inner
def search(
    beam: Beam, levels: Levels, scorer: Scorer, window: Window, table: SteinerTable, limit: int
) -> int:
    """The length of a plan of at most `limit` CNOTs, left in `beam.plan`; -1 if none is found."""
    root = levels[0][0]
    begin(root, window, beam.salts)
    for wire in range(window.size):
        root.clock[wire] = beam.clock[wire]
    place_gates(root, window, table)
    if is_goal(root, window, table):
        return 0
    _is_new(beam, root.key, root.waiting)
    alive = 1
    for level in range(min(limit, MAX_LENGTH)):
        parents, children = levels[level & 1], levels[~level & 1]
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
def _offer_children(beam: Beam, state: State, index: int, scorer: Scorer, window: Window) -> None:
    heap, clock = beam.heap[: beam.width], state.clock
    for control in range(window.size):
        targets = window.targets[control]
        while targets:
            target = lowest_bit(targets)
            targets &= targets - 1
            move = control * MAX_WIRES + target
            estimate = scorer.total + scorer.change[move]
            estimate += scorer.idle_cost * np.float32(abs(clock[control] - clock[target]))
            candidate = int(estimate * np.float32(1024)) << 32 | index << 8 | move
            if beam.candidates < beam.width or candidate < heap[0]:  # noqa: SIM102
                if _is_new(beam, key_after(state, beam.salts, control, target), state.waiting):
                    beam.candidates = keep(heap, beam.candidates, candidate)


@inner
def _is_new(beam: Beam, key: int, waiting: int) -> bool:
    return is_new(beam.seen, beam.width, key ^ scramble(waiting))


@inner
def _trace_back(beam: Beam, last_level: int, index: int) -> None:
    for level in range(last_level, -1, -1):
        move = beam.history[level * beam.width + index]
        beam.plan[level], index = move & 0xFF, move >> 8
