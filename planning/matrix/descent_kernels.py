"""The gains of single gates on matrices of any size. Rows are packed as in `problem`.

A row's weight is one more than the CNOTs that would make that vector alone a unit vector: its
ones, and two for each further wire that they must pass through, its home included.
"""

from typing import NamedTuple

import numpy as np

from planning.kernels import inner, kernel, lowest_bit, popcount
from planning.kernels.arrays import Int32Array, Int64Array

LONGEST_CHAIN = 5
# Plain True and False would each have the functions that they are passed to compiled again.
_REAL, _TRIAL = np.True_, np.False_


class State(NamedTuple):
    views: Int64Array  # [view, row, word]
    weights: Int64Array  # [view, row]
    prices: Int64Array  # [weight]
    toward: Int32Array  # [home, wire]: the next wire on a shortest way home; empty for all-to-all
    idle: Int64Array  # [word]: the wires that may be used
    gains: Int64Array  # [side * size + control]: of its best gate, when last looked at
    scratch: Int64Array  # [2, word]
    home: int  # 1 if row i must end as unit vector i, else 0
    layered: bool


@inner
def _weight(state: State, view: int, row: int) -> int:
    vector, passed = state.views[view, row], state.scratch[1]
    weight = 2 * state.home * (~vector[row >> 6] >> (row & 63) & 1)
    for word in range(len(vector)):
        weight += popcount(vector[word])
        passed[word] = vector[word]
    passed[row >> 6] |= 1 << (row & 63)
    for word in range(len(vector) if len(state.toward) else 0):
        ones = vector[word]
        while ones:
            bit = lowest_bit(ones)
            ones ^= 1 << bit
            wire = state.toward[row, 64 * word + bit]
            while not passed[wire >> 6] >> (wire & 63) & 1:
                passed[wire >> 6] |= 1 << (wire & 63)
                wire, weight = state.toward[row, wire], weight + 2
    return weight


@inner
def _add_gate(state: State, side: int, source: int, target: int, for_real: np.bool_) -> int:
    """What a gate gains: it adds a row to another in two views, and so changes their columns."""
    views, weights, prices, gain = state.views, state.weights, state.prices, 0
    for view in range(2 * side, 2 * side + 2):
        changed, flip = views[view, target], 1 << (target & 63)
        for word in range(len(changed)):
            added = views[view, source, word]
            changed[word] ^= added
            while added:
                bit = lowest_bit(added)
                added ^= 1 << bit
                column = 64 * word + bit
                old = weights[3 - view, column]
                weight = old - 1 + 2 * (changed[word] >> bit & 1)
                if for_real or len(state.toward) or column == target:
                    views[3 - view, column, target >> 6] ^= flip
                    weight = _weight(state, 3 - view, column)
                    views[3 - view, column, target >> 6] ^= 0 if for_real else flip
                    weights[3 - view, column] = weight if for_real else old
                gain += prices[old] - prices[weight]
        old, weight = weights[view, target], _weight(state, view, target)
        gain += prices[old] - prices[weight]
        weights[view, target] = weight if for_real else old
        for word in range(0 if for_real else len(changed)):
            changed[word] ^= views[view, source, word]
        source, target = target, source
    return gain


@inner
def _mark_hopeful_targets(state: State, side: int, control: int, near: Int64Array) -> None:
    """Only a row that overlaps the control's can gain."""
    views = state.views
    for word in range(len(near)):
        near[word] = 0
    for view in range(2 * side, 2 * side + 2):
        for word in range(len(near)):
            ones = views[view, control, word]
            while ones:
                bit = lowest_bit(ones)
                ones ^= 1 << bit
                for other in range(len(near)):
                    near[other] |= views[3 - view, 64 * word + bit, other]
    near[control >> 6] ^= 1 << (control & 63)


@kernel
def weigh(state: State) -> None:
    for view in range(len(state.views)):
        for row in range(state.views.shape[1]):
            state.weights[view, row] = _weight(state, view, row)


@kernel
def take_gates(state: State, controls: Int64Array, bar: int, moves: Int64Array) -> int:
    """All-to-all: take each control's best gate if it gains `bar`. Lists the moves taken."""
    size, count = state.views.shape[1], 0
    for index in controls:
        side, control = index // size, index % size
        if not state.idle[control >> 6] >> (control & 63) & 1:
            continue
        best, best_target, near = 0, control, state.scratch[0]
        _mark_hopeful_targets(state, side, control, near)
        for word in range(len(near)):
            targets = near[word] & state.idle[word]
            while targets:
                target = 64 * word + lowest_bit(targets)
                targets ^= 1 << (target & 63)
                gain = _add_gate(state, side, control, target, _TRIAL)
                if gain > best:
                    best, best_target = gain, target
        state.gains[index] = best
        if best >= bar:
            _add_gate(state, side, control, best_target, _REAL)
            moves[count, 0], moves[count, 1], moves[count, 2] = side, control, best_target
            count += 1
            state.idle[control >> 6] ^= state.layered << (control & 63)
            state.idle[best_target >> 6] ^= state.layered << (best_target & 63)
    return count


@kernel
def take_chains(
    state: State,
    moves: Int64Array,
    touching: Int64Array,
    firsts: Int64Array,
    bar: int,
    taken: Int64Array,
) -> int:
    """From each first move, follow the best next moves until they have gained `bar` apiece.

    A move is a row (side, control, target), and `touching` lists those that share a wire with it,
    then -1. A chain that does not pay is undone. Lists the moves kept, and gives their count.
    """
    count = 0
    for move in firsts:
        profit, length = 0, 0
        while profit <= 0 and length < LONGEST_CHAIN:
            profit += _add_gate(state, moves[move, 0], moves[move, 1], moves[move, 2], _REAL) - bar
            taken[count + length], length, best = move, length + 1, -(1 << 62)
            last, before = move, taken[count + max(0, length - 2)]
            for other in touching[last]:
                if other < 0 or profit > 0 or length == LONGEST_CHAIN:
                    break
                side, control, target = moves[other, 0], moves[other, 1], moves[other, 2]
                if other == before and control != moves[last, 2] and target != moves[last, 1]:
                    continue  # it would cancel
                gain = _add_gate(state, side, control, target, _TRIAL)
                if gain > best:
                    best, move = gain, other
        if profit > 0:
            count += length
            continue
        for back in range(length):
            move = taken[count + length - 1 - back]
            _add_gate(state, moves[move, 0], moves[move, 1], moves[move, 2], _REAL)
    return count
