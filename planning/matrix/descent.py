"""Greedy descent on the weights of rows and columns, for sparse matrices of any size.

It prices rows as the beam does, but tries only wires whose rows overlap, and takes many gates
between two looks at them all. A matrix that is too dense makes it stall; the caller finishes that.
"""

from typing import Any, NamedTuple

import numpy as np

from planning.kernels import inner, kernel, lowest_bit, popcount
from planning.matrix.beam import Scoring
from planning.matrix.draft import Array, gate_array
from planning.matrix.problem import Problem, unpacked
from problem_gen.budget import Budget
from problem_gen.gf2 import Matrix

_WIRES_A_CALL = 256
_LAYER_BARS = (0.8, 0.6, 0.4, 0.2, 0.0)  # a layer takes gates that gain this much of the best


class _State(NamedTuple):
    views: Any  # [view, row, word]
    weights: Any  # [view, row]: the ones, and 2 more if its own is missing but must be there
    prices: Any  # [weight]
    targets: Any  # [control, word]: the allowed ones
    idle: Any  # [word]: the wires that may be used
    gains: Any  # [side * size + control]: of its best gate, when last looked at
    near: Any  # [word]: scratch
    home: int  # 1 if row i must end as unit vector i, else 0
    layered: bool


def descend(
    problem: Problem, scoring: Scoring, greed: float, seed: int, budget: Budget
) -> tuple[Array, Matrix, Array]:
    """The first gates, the matrix that is left, and the last gates.

    By count, a gate is taken if it gains at least `greed` times as much as the best one.
    """
    descent = _Descent(problem, scoring, seed, budget)
    while not budget.expired and descent.advance(greed):
        pass
    moves = np.concatenate(descent.taken)
    first, last = (gate_array(moves[moves[:, 0] == side, 1:]) for side in (0, 1))
    return first, unpacked(descent.state.views[2]), last[::-1]


class _Descent:
    def __init__(self, problem: Problem, scoring: Scoring, seed: int, budget: Budget) -> None:
        self.problem, self.budget, self.random = problem, budget, np.random.default_rng(seed)
        views, wires, home = problem.views.copy(), np.arange(problem.size), not problem.task.permute
        diagonal = views[:, wires, wires >> 6] >> (wires & 63) & 1
        ones = np.bitwise_count(views.view(np.uint64)).sum(axis=2, dtype=np.int64)
        self.state = _State(
            views=views,
            weights=np.ascontiguousarray(ones + 2 * home * (1 - diagonal)),
            prices=np.append(0, scoring.curve(problem.size + 2) * (1 << 30)).astype(np.int64),
            targets=problem.partners[0],
            idle=np.full(views.shape[2], -1),
            gains=np.zeros(problem.sides * problem.size, np.int64),
            near=np.empty(views.shape[2], np.int64),
            home=int(home),
            layered=problem.by_depth,
        )
        self.taken = [np.empty((0, 3), np.int64)]

    def advance(self, greed: float) -> bool:
        """Take some gates, by depth a layer. False if no gate gains anything."""
        gains = self.state.gains
        self.state.idle.fill(-1)
        self._sweep(np.arange(len(gains)), bar=1 << 62)
        best = int(gains.max())
        if best <= 0:
            return False
        controls, bars = np.arange(len(gains)), (greed, greed**2)
        if self.problem.by_depth:
            side = gains.reshape(self.problem.sides, -1).sum(axis=1).argmax()
            controls, bars = controls.reshape(self.problem.sides, -1)[side], _LAYER_BARS
        for bar in bars:
            hopeful = controls[gains[controls] >= max(1, bar * best)]
            rank = gains[hopeful] * self.random.uniform(greed, 1, len(hopeful))
            self._sweep(hopeful[np.argsort(-rank)], max(1, int(bar * best)))
        return True

    def _sweep(self, controls: Array, bar: int) -> None:
        for first in range(0, len(controls), _WIRES_A_CALL):
            if self.budget.expired:
                return
            some = controls[first : first + _WIRES_A_CALL]
            moves = np.empty((len(some), 3), np.int64)
            self.taken.append(moves[: _take_gates(self.state, some, bar, moves)].copy())


@inner
def _add_row(state: _State, view: int, source: int, target: int, for_real: bool) -> int:
    """What adding one row to another gains in a view and its transpose."""
    views, weights, prices = state.views, state.weights, state.prices
    gain, growth = 0, 0
    for word in range(views.shape[2]):
        added, old = views[view, source, word], views[view, target, word]
        if for_real:
            views[view, target, word] ^= added
        while added:
            bit = lowest_bit(added)
            added ^= 1 << bit
            column = 64 * word + bit
            step = (1 - 2 * (old >> bit & 1)) * (1 - 2 * state.home * (column == target))
            weight = weights[3 - view, column]
            gain += prices[weight] - prices[weight + step]
            growth += step
            if for_real:
                weights[3 - view, column] += step
                views[3 - view, column, target >> 6] ^= 1 << (target & 63)
    weight = weights[view, target]
    weights[view, target] += growth * for_real
    return gain + prices[weight] - prices[weight + growth]


@inner
def _add_gate(state: _State, side: int, control: int, target: int, for_real: bool) -> int:
    gain = _add_row(state, 2 * side, control, target, for_real)
    return gain + _add_row(state, 2 * side + 1, target, control, for_real)


@inner
def _mark_overlapping(state: _State, side: int, row: int) -> None:
    views, near = state.views, state.near
    for word in range(len(near)):
        near[word] = 0
    for view in range(2 * side, 2 * side + 2):
        for word in range(len(near)):
            ones = views[view, row, word]
            for _ in range(popcount(ones)):
                bit = lowest_bit(ones)
                ones ^= 1 << bit
                for other in range(len(near)):
                    near[other] |= views[3 - view, 64 * word + bit, other]


@kernel
def _take_gates(state: _State, controls: Any, bar: int, moves: Any) -> int:
    """Take each control's best gate if it gains `bar`. Lists (side, control, target) of those."""
    size, count = state.views.shape[1], 0
    for index in controls:
        side, control = index // size, index % size
        best, best_target = 0, 0
        _mark_overlapping(state, side, control)
        for word in range(len(state.near) * (state.idle[control >> 6] >> (control & 63) & 1)):
            targets = state.near[word] & state.targets[control, word] & state.idle[word]
            while targets:
                target = 64 * word + lowest_bit(targets)
                targets ^= 1 << (target & 63)
                gain = _add_gate(state, side, control, target, np.bool_(False))
                if gain > best:
                    best, best_target = gain, target
        state.gains[index] = best
        if best >= bar:
            _add_gate(state, side, control, best_target, np.bool_(True))
            moves[count, 0], moves[count, 1], moves[count, 2] = side, control, best_target
            count += 1
            state.idle[control >> 6] ^= state.layered << (control & 63)
            state.idle[best_target >> 6] ^= state.layered << (best_target & 63)
    return count
