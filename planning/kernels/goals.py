"""What the annealer aims at."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Goal:
    """Weights are for (CNOTs, CNOT depth, the wires' mean CNOT depth).

    Depth alone seldom changes in one move; the mean shows which moves lead toward it.
    """

    energy: tuple[float, float, float]  # decides whether a move is accepted
    rank: tuple[float, float, float]  # decides which circuit is the best
    hottest: float
    detour: int = 0  # CNOTs that one move may add

    def rank_of(self, cnots: int, depth: int) -> float:
        return self.rank[0] * cnots + self.rank[1] * depth


FEWEST_CNOTS = Goal(energy=(1, 0, 0), rank=(1, 0, 0), hottest=0.4)
TIES_BY_DEPTH = Goal(energy=(100, 1, 1), rank=(1e6, 1, 0), hottest=0.35)
LEAST_DEPTH = Goal(energy=(0.3, 1, 1), rank=(1, 1e6, 0), hottest=0.4, detour=2)
