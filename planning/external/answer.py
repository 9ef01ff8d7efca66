"""What a worker is told and what it sends back. Imports nothing heavy."""

import math
from dataclasses import dataclass

from cnot_core.errors import InputError
from cnot_core.plan import PlannerRuns
from domains.steps import Step

NO_PLAN, NO_TIME, NO_MEMORY = "found no plan", "ran out of time", "ran out of memory"


@dataclass(frozen=True)
class Cutoffs:
    """When a search of Fast Downward is ended early, though its budget lasts."""

    cpu_seconds: float = math.inf
    cpu_seconds_with_plan: float = math.inf  # for an anytime search
    least_cost: float = math.inf  # once it has proved this, as when a plan of that cost is known

    def end(self, run: "PlannerRun") -> bool:
        seconds = run.runs.cpu_seconds
        has_done = run.steps is not None and seconds >= self.cpu_seconds_with_plan
        return has_done or seconds >= self.cpu_seconds or run.least_cost >= self.least_cost


NO_CUTOFFS = Cutoffs()
_ONE_CALL = PlannerRuns(1)


@dataclass(frozen=True)
class PlannerRun:
    steps: list[Step] | None = None
    least_cost: int = 0  # proved: no plan of the problem costs less
    unsolvable: bool = False
    trouble: str = ""  # why there are no steps, as in "the planner ran out of memory"
    runs: PlannerRuns = _ONE_CALL


class NeedsStrips(InputError):
    """The planner refuses conditional effects."""
