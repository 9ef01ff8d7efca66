"""What the annealer aims at."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Goal:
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


FEWEST_CNOTS = Goal("fewest CNOTs", energy=(1, 0, 0), rank=(1, 0, 0), hottest=0.4)
TIES_BY_DEPTH = Goal("ties by depth", energy=(100, 1, 1), rank=(1e6, 1, 0), hottest=0.35)
LEAST_DEPTH = Goal("least depth", energy=(0.3, 1, 1), rank=(1, 1e6, 0), hottest=0.4, detour=2)

Goals = tuple[tuple[Goal, float], ...]  # to pursue in turn, each with its share
BY_COUNT: Goals = ((FEWEST_CNOTS, 0.95), (TIES_BY_DEPTH, 0.05))
BY_DEPTH: Goals = ((FEWEST_CNOTS, 0.2), (LEAST_DEPTH, 0.8))
