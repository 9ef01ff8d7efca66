"""What the annealer aims at, and which moves it makes."""

from dataclasses import dataclass

import numpy as np

from planning.whole.anneal import MOVE


@dataclass(frozen=True)
class Goal:
    """Weights are for (CNOTs, CNOT depth, the wires' mean CNOT depth)."""

    energy: tuple[float, float, float]
    rank: tuple[float, float, float]
    hottest: float

    def rank_of(self, cnots: int, depth: int) -> float:
        return self.rank[0] * cnots + self.rank[1] * depth


FEWEST_CNOTS = Goal(energy=(1, 0, 0), rank=(1, 0, 0), hottest=0.6)
TIES_BY_DEPTH = Goal(energy=(100, 1, 1), rank=(1e6, 1, 0), hottest=0.5)
LEAST_DEPTH = Goal(energy=(0.3, 1, 1), rank=(1, 1e6, 0), hottest=0.6)

# (share of the work, beam width, wires, CNOTs). Widths are powers of two.
_MOVES = [
    (1, 2, (3, 5), (3, 10)),
    (2, 8, (4, 7), (6, 20)),
    (2, 32, (5, 10), (10, 40)),
    (1, 128, (6, 14), (20, 100)),
]
_WORK_PER_WIDTH = 20_000  # roughly what ten moves cost, for each unit of beam width


def moves_for(work: int) -> np.ndarray:
    """The kinds of move that `work` can pay for."""
    kinds = [_MOVES[0], *(kind for kind in _MOVES[1:] if kind[1] * _WORK_PER_WIDTH <= work)]
    return np.array([(*kind, (0.5, 0.85), (1, 2), 0.2, 1, 0, 0, 0, 0) for kind in kinds], MOVE)
