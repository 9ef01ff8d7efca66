"""What the annealer aims at."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Objective:
    """Weights are for (CNOTs, CNOT depth, the wires' mean CNOT depth).

    Depth alone seldom changes in one move; the mean shows which moves lead toward it.
    """

    name: str
    energy: tuple[float, float, float]  # decides whether a move is accepted
    rank: tuple[float, float, float]  # decides which circuit is the best
    hottest: float
    detour: int = 0  # CNOTs that one move may add

    def rank_of(self, cnots: float, depth: int) -> float:
        return self.rank[0] * cnots + self.rank[1] * depth


FEWEST_CNOTS = Objective("fewest CNOTs", energy=(1, 0, 0), rank=(1, 0, 0), hottest=0.4)
TIES_BY_DEPTH = Objective("ties by depth", energy=(100, 1, 1), rank=(1e6, 1, 0), hottest=0.35)
LEAST_DEPTH = Objective("least depth", energy=(0.3, 1, 1), rank=(1, 1e6, 0), hottest=0.4, detour=2)

Objectives = tuple[tuple[Objective, float], ...]  # to pursue in turn, each with its share
BY_COUNT: Objectives = ((FEWEST_CNOTS, 0.95), (TIES_BY_DEPTH, 0.05))
BY_DEPTH: Objectives = ((FEWEST_CNOTS, 0.2), (LEAST_DEPTH, 0.8))
