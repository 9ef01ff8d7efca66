"""Finds entanglers for a Clifford on all-to-all wires."""

from dataclasses import dataclass

import numpy as np

from cnot_core.budget import Budget
from cnot_core.network import Step, entangler
from planning.kernels.arrays import BoolArray
from planning.pauli.cliffords.beam import Beam, States, advance, apply_moves
from planning.pauli.cliffords.score import VECTORS, Workspace
from planning.pauli.cliffords.tableau import FAR, NEAR, blocks_of, tableau_of
from planning.pauli.frontier import MAX_WIDTH
from planning.pauli.letters import letters_of
from planning.pauli.pacing import WORK_BETWEEN_CHECKS, Breadth

_MOST_HISTORY = 1 << 23
_STEEPEST = 12_000  # all rows' changes together, which must fit 16 bits
_CANDIDATES_PER_MOVE = 16  # of a bundle
_MOST_STALLS = 12


@dataclass(frozen=True)
class CliffordStyle:
    """The row of rank r weighs 1 + focus × fading^r, and its value is (offset + cost)^power."""

    focus: float = 60.0
    fading: float = 0.6
    power: float = 0.25
    offset: float = 8.0
    lateness: float = 0.0  # what a layer of depth costs, beside the steepest change


class CliffordSearch:
    def __init__(
        self, blocks: BoolArray, style: CliffordStyle, seed: int, *, permute: bool
    ) -> None:
        """`blocks` is [output, its Z or X, wire, Z or X bit]."""
        self._size = size = len(blocks)
        self.work, self._style = 0, style
        self._tableau = tableau_of(blocks)
        self._moves: list[int] = []
        self._random = np.random.default_rng(seed)
        homes = np.zeros((size, self._tableau.shape[1]), np.int64)
        if not permute:
            homes[np.arange(size), np.arange(size) >> 6] = 1 << (np.arange(size) & 63)
        values = (style.offset + np.arange(3 * size + 8)) ** style.power
        self._space = Workspace(
            values=((values - values[0]) / (values[2] - values[0])).astype(np.float32),
            by_rank=np.zeros(size, np.float32),
            weights=np.zeros(size, np.float32),
            order=np.zeros(size, np.int32),
            homes=homes,
            own=np.zeros((size, 4), np.int64),
            open=np.zeros((2, size + 1), np.int64),
            changes=np.zeros((4 * size, -(-size // 8) * 32 | 32), np.int16),
            vectors=np.zeros((size, VECTORS, 32), np.int16),
            picks=np.zeros((size, 4, size), np.uint32),
            edges=np.zeros(size * size // 2, np.int64),
        )

    def run(self, breadth: Breadth, budget: Budget) -> list[Step] | None:
        """None if the budget ends first. After a stall it cares more for the cheapest row alone."""
        focus, fading, stalls = self._style.focus, self._style.fading, 0
        while not budget.expired and stalls < _MOST_STALLS:
            weights = 1 + focus * fading ** np.arange(self._size)
            self._space.by_rank[:] = weights * _STEEPEST / weights.sum()
            width = breadth.width
            if self._search(width, breadth.watch(budget)) == self._size:
                return self._steps()
            if width == breadth.width:
                focus, fading, stalls = 2 * focus, fading / 2, stalls + 1
        return None

    def _search(self, breadth: float, budget: Budget) -> int:
        """Gives the number of rows that are done. A breadth below 1 bundles moves."""
        size, bundle = self._size, max(1, round(1 / breadth))
        width = min(
            MAX_WIDTH, _CANDIDATES_PER_MOVE * bundle if bundle > 1 else max(1, int(breadth))
        )
        kept = 1 if bundle > 1 else width
        states = States(
            np.empty((2, kept, *self._tableau.shape), np.int64),
            np.empty((2, kept, 2, 2 * size), np.int64),
            np.zeros((2, kept, 2, size), np.int32),
            np.zeros((2, kept), np.int64),
            np.zeros((2, kept), np.int64),
        )
        states.tableaus[0, 0] = self._tableau
        states.frames[0, 0] = self._random.integers(1 << 62, size=(2, 2 * size))
        salts = self._random.integers(1 << 62, size=(2, size))
        history = np.empty(kept * min(_MOST_HISTORY // kept, size * size + 64) + bundle, np.int64)
        beams = Beam.zeros(1)
        beam = beams[0]
        beam.frontier.width, beam.bundle, beam.alive, beam.patience = (
            width,
            bundle,
            1,
            3 * size + 10,
        )
        beam.frontier.late_cost = int(self._style.lateness * _STEEPEST)
        beam.frontier.idle_cost = beam.frontier.late_cost // 2
        while not (beam.is_done or budget.expired):
            advance(beams, states, self._space, salts, history, beam.work + WORK_BETWEEN_CHECKS)
        self.work += beam.work
        moves, index = [], int(beam.best)
        for level in reversed(range(beam.best_level)):
            moves.append(int(history[level * kept + index]))
            index = moves[-1] >> 25 & 0x7FF
        apply_moves(self._tableau, np.array(moves[::-1], np.int64))
        self._moves += moves[::-1]
        return beam.finished

    def _steps(self) -> list[Step]:
        """The far end's moves are in the outputs' letters, which are now on one wire each."""
        blocks = blocks_of(self._tableau)
        wires = blocks.any(axis=(1, 3)).argmax(axis=1)
        pairs = blocks[np.arange(self._size), :, wires] @ np.array([1, 2])
        pins = [
            [(wire, letter) for letter in (0, z, x, z ^ x)]
            for wire, (z, x) in zip(wires.tolist(), pairs.tolist(), strict=True)
        ]
        ends: list[list[Step]] = [[], []]
        for move in self._moves:
            end, (a, p, b, q) = move >> 24 & 1, letters_of(move)
            ends[end].append(
                entangler(a, p, b, q) if end == NEAR else entangler(*pins[a][p], *pins[b][q])
            )
        return ends[NEAR] + ends[FAR][::-1]
