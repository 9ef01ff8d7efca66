"""How the searches here count their work, and how they hurry when they are late."""

from dataclasses import dataclass, replace

from cnot_core.budget import Budget
from planning.annealing.pacing import Pace

# One core does about so much in a second. Only first guesses under a deadline rest on it.
WORK_PER_SECOND = 50_000_000
WORK_BETWEEN_CHECKS = 3_000_000
_ENOUGH = 400_000  # for the square of the CNOTs: a small schedule is soon as short as it gets
_WORTH_A_THREAD = 500_000
PACE = Pace(
    first_round=5_000, longest_round=50_000, normal=1_000_000, past_long=60_000, patience=100_000
)


@dataclass(frozen=True)
class Breadth:
    """A beam's width. A beam that ends half-way gives nothing, so a late one narrows instead."""

    wanted: float
    due: Budget

    @property
    def width(self) -> float:
        return min(1.0, self.wanted) if self.due.expired else self.wanted

    def times(self, factor: float) -> "Breadth":
        return replace(self, wanted=self.wanted * factor)

    def watch(self, budget: Budget) -> Budget:
        """Expires when the width changes, or else with `budget`."""
        return budget.at_most(self.due.seconds_left) if self.width > 1 else budget


def work_for(cnots: int, budget: Budget) -> float:
    """What a budget affords for a schedule of about that size, over all its cores."""
    if budget.is_timed:
        affordable = WORK_PER_SECOND * budget.seconds_left * budget.jobs
        return min(affordable, _ENOUGH * cnots**2)
    return budget.effort * min(PACE.normal_work(cnots), _ENOUGH * cnots**2 / 20)


def threads_for(work: float, budget: Budget) -> int:
    """For tasks of so much work each. Small ones are mostly Python, which threads only slow."""
    return budget.jobs if work >= _WORTH_A_THREAD else 1
