"""Greedy descent on the weights of rows and columns, for sparse matrices of any size.

It prices rows as the beam does, but tries only wires whose rows overlap, and takes many gates
between two looks at them all. A matrix that is too dense makes it stall; the caller finishes that.
"""

from collections import defaultdict

import numpy as np

from cnot_core.budget import Budget
from cnot_core.gf2 import Cnot
from planning.matrix.beam import Scoring
from planning.matrix.descent_kernels import LONGEST_CHAIN, State, take_chains, take_gates, weigh
from planning.matrix.device import ways_home
from planning.matrix.draft import Array, Ends, gate_array
from planning.matrix.problem import Problem, unpacked

_STARTS_A_CALL = 64  # between looks at the clock
_MOST_TOUCHING = 24
_LAYER_BARS = [0.8, 0.6, 0.4, 0.2, 0.0]  # a layer takes gates that gain this much of the best


def descend(problem: Problem, scoring: Scoring, greed: float, seed: int, budget: Budget) -> Ends:
    """Takes gates off both ends for as long as that lowers the score.

    By count, a gate is taken if it gains at least `greed` times as much as the best one. On a
    device, outputs must stay on their wires.
    """
    descent = _Descent(problem, scoring, seed, budget)
    if problem.task.coupling:
        descent.follow_chains(greed)
    else:
        while not budget.expired and descent.advance(greed):
            pass
    moves = np.concatenate(descent.taken)
    first, last = (gate_array(moves[moves[:, 0] == side, 1:]) for side in (0, 1))
    return Ends(first, unpacked(descent.state.views[2]), last[::-1])


class _Descent:
    def __init__(self, problem: Problem, scoring: Scoring, seed: int, budget: Budget) -> None:
        self.problem, self.budget, self.random = problem, budget, np.random.default_rng(seed)
        task, (_, size, words) = problem.task, problem.views.shape
        self.state = State(
            views=problem.views.copy(),
            weights=np.empty((4, size), np.int64),
            prices=np.append(0, scoring.curve(2 * size) * (1 << 40)).astype(np.int64),
            toward=ways_home(task.coupling) if task.coupling else np.empty((0, 0), np.int32),
            idle=np.full(words, -1),
            gains=np.zeros(2 * size, np.int64),
            scratch=np.empty((2, words), np.int64),
            home=int(not task.permute),
            layered=problem.by_depth,
        )
        weigh(self.state)
        self.taken = [np.empty((0, 3), np.int64)]

    def advance(self, greed: float) -> bool:
        """Take some gates, by depth a layer. False if no gate gains anything."""
        gains = self.state.gains
        self.state.idle.fill(-1)
        self._sweep(np.arange(len(gains)), bar=1 << 62)
        best = int(gains.max())
        if best <= 0:
            return False
        controls, bars = np.arange(len(gains)), [greed, greed**2]
        if self.problem.by_depth:
            side = gains.reshape(2, -1).sum(axis=1).argmax()
            controls, bars = controls.reshape(2, -1)[side], _LAYER_BARS
        for bar in bars:
            hopeful = controls[gains[controls] >= max(1, bar * best)]
            rank = gains[hopeful] * self.random.uniform(greed, 1, len(hopeful))
            self._sweep(hopeful[np.argsort(-rank)], max(1, int(bar * best)))
        return True

    def follow_chains(self, greed: float) -> None:
        """On a device few gates gain by themselves, so look a few ahead, asking less and less."""
        moves, touching = _device_moves(self.problem.task.arcs())
        unit = self.state.prices[4] - self.state.prices[3]
        bar, taken = 8 * unit, np.empty(_STARTS_A_CALL * LONGEST_CHAIN, np.int64)
        while bar > unit / 20:
            order, took = self.random.permutation(len(moves)), 0
            for first in range(0, len(order), _STARTS_A_CALL):
                if self.budget.expired:
                    return
                firsts = order[first : first + _STARTS_A_CALL]
                count = take_chains(self.state, moves, touching, firsts, int(bar), taken)
                self.taken.append(moves[taken[:count]])
                took += count
            if took <= len(moves) // 100:
                bar *= greed**2

    def _sweep(self, controls: Array, bar: int) -> None:
        for first in range(0, len(controls), _STARTS_A_CALL):
            if self.budget.expired:
                return
            some = controls[first : first + _STARTS_A_CALL]
            moves = np.empty((len(some), 3), np.int64)
            self.taken.append(moves[: take_gates(self.state, some, bar, moves)].copy())


def _device_moves(arcs: list[Cnot]) -> tuple[Array, Array]:
    """The moves of both sides, and those that touch each, as `take_chains` wants them."""
    moves = [(side, *arc) for side in range(2) for arc in arcs]
    on_wire = defaultdict(set)
    for index, (side, control, target) in enumerate(moves):
        on_wire[side, control].add(index)
        on_wire[side, target].add(index)
    touching = np.full((len(moves), _MOST_TOUCHING), -1)
    for index, (side, control, target) in enumerate(moves):
        others = list((on_wire[side, control] | on_wire[side, target]) - {index})[:_MOST_TOUCHING]
        touching[index, : len(others)] = others
    return np.array(moves), touching
