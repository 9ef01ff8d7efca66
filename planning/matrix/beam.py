"""Beam search that takes gates off both ends of the circuit, for at most 64 wires."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from cnot_core.budget import Budget
from cnot_core.coupling import Coupling
from planning.kernels.heap import VACANT
from planning.matrix import beam_kernels as kernels
from planning.matrix.beam_kernels import BUSY, MOVE_MASK, PARENT_MASK, PARENT_SHIFT, SCORE_SHIFT
from planning.matrix.device import TABLE_WIRES, steiner_table
from planning.matrix.draft import Array, Draft, gate_array
from planning.matrix.problem import WORD, Problem

_TOP_PRICE = 60_000  # 256 rows at this price still fit in a candidate's score
_ALL_MOVES_UP_TO = 7  # wires; beyond, all-to-all moves are shortlisted
_HASHES = np.random.default_rng(0).integers(1 << 62, size=(WORD, WORD))
_HASHES = np.stack([_HASHES, _HASHES.T]).copy()
_NO_TABLE = np.zeros(0, np.uint8)


@dataclass(frozen=True)
class Scoring:
    """A row that is d CNOTs from a unit vector scores (d + offset) ** power, less that at d = 0.

    Power 0 stands for the logarithm. Low powers finish one wire after another; high ones keep all
    wires busy.
    """

    power: float = 0.0
    offset: float = 1.0
    weights: tuple[float, ...] = (1, 1, 1, 1)  # of the four views, at most 1 each

    def curve(self, farthest: int) -> Array:
        """The scores of the distances up to `farthest`, scaled to end at 1."""
        distances = np.arange(farthest + 1.0) + self.offset
        scores = distances**self.power if self.power else np.log(distances)
        return (scores - scores[0]) / (scores[-1] - scores[0])


def fits_beam(problem: Problem) -> bool:
    return problem.size <= (TABLE_WIRES if problem.task.coupling else WORD)


def beam_search(
    problem: Problem, width: int, scoring: Scoring, limit: int, seed: int, budget: Budget
) -> Draft | None:
    """A draft that costs at most `limit`, or None if the search stalls or runs out of time."""
    beam = _Beam(problem, width, scoring, seed)
    patience, record, record_at = 6 + problem.size, VACANT, 0
    for cost in range(limit):
        if beam.is_done or cost > record_at + patience or not beam.advance(budget):
            break
        if beam.score < record:
            record, record_at = beam.score, cost
    return beam.best_draft() if beam.is_done else None


class _Beam:
    def __init__(self, problem: Problem, width: int, scoring: Scoring, seed: int) -> None:
        size = problem.size
        self.rules = _rules(problem, scoring)
        self.buffers = np.empty((2, width, 4 * size + 3), np.int64)
        self.states = self.buffers[0, :1]
        self.states[0, : 4 * size] = problem.views.ravel()
        self.states[0, 4 * size :] = seed, 0, 0
        self.heap = np.empty(width, np.int64)
        self.seen = np.zeros(1 << min(22, (64 * width).bit_length()), np.int64)
        self.scratch = np.empty(4 * size + 2 * size * size, np.int64)
        self.trail: list[Array] = []  # for each step, each state's parent and move
        self.score = VACANT if problem.needs_gates else 0

    @property
    def is_done(self) -> bool:
        return self.score == 0

    def advance(self, budget: Budget) -> bool:
        """Add a gate, or by depth a layer, to every state. False if that cannot be done."""
        if budget.expired or not self._step(may_pass=False):
            return False
        if self.rules.layered:
            for _ in range(self.rules.size // 2 - 1):
                if self.is_done or budget.expired or not self._step(may_pass=True):
                    break
            self.states[:, BUSY:] = 0
        return True

    def _step(self, may_pass: bool) -> bool:
        heap, step = self.heap, len(self.trail) + 1
        heap.fill(VACANT)
        kernels.choose(self.rules, self.states, heap, self.seen, self.scratch, step, may_pass)
        heap.sort()
        chosen = heap[: heap.searchsorted(VACANT)]
        if not len(chosen) or (may_pass and not (chosen & MOVE_MASK).any()):
            return False
        children = self.buffers[step % 2, : len(chosen)]
        kernels.make_children(self.rules, self.states, chosen, children, self.seen)
        self.states, self.score = children, int(chosen[0]) >> SCORE_SHIFT
        self.trail.append(chosen.astype(np.uint32))
        return True

    def best_draft(self) -> Draft:
        sides: tuple[list[tuple[int, int]], ...] = ([], [])
        slot, size = 0, self.rules.size
        for step in reversed(self.trail):
            link = int(step[slot])
            slot, move = link >> PARENT_SHIFT & PARENT_MASK, link & MOVE_MASK
            if move:
                sides[move >> 12].append((move >> 6 & 63, move & 63))
        left = self.states[0, 2 * size : 3 * size].tolist()
        layout = [row.bit_length() - 1 for row in left]
        gates = sides[0][::-1] + [(layout[c], layout[t]) for c, t in sides[1]]
        return Draft(gate_array(gates), np.array(layout), "beam search")


def _rules(problem: Problem, scoring: Scoring) -> kernels.Rules:
    task = problem.task
    return kernels.Rules(
        moves=_moves(task.coupling, problem.size, problem.sides),
        steiner=steiner_table(task.coupling) if task.coupling else _NO_TABLE,
        prices=_prices(scoring, problem.size, problem.sides),
        hashes=_HASHES,
        size=problem.size,
        home=int(not task.permute),
        first_placed_view=4 if not task.coupling else 2 if task.permute else 0,
        layered=problem.by_depth,
    )


@lru_cache(maxsize=256)
def _moves(coupling: Coupling | None, size: int, sides: int) -> Array:
    wires = range(size if size <= _ALL_MOVES_UP_TO else 0)
    arcs = sorted(coupling.arcs) if coupling else [(c, t) for c in wires for t in wires if c != t]
    return np.array([s << 12 | c << 6 | t for s in range(sides) for c, t in arcs], np.int64)


@lru_cache(maxsize=256)
def _prices(scoring: Scoring, size: int, sides: int) -> Array:
    curve = scoring.curve(2 * size) * _TOP_PRICE
    unplaced = 0.5 if sides == 1 else 1  # rows whose bits are not wires say less
    weights = np.multiply(scoring.weights, [unplaced, unplaced, 1, 1])
    return np.ceil(np.outer(weights, curve)).astype(np.int64)
