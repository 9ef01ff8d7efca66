"""What a worker sends back. Imports nothing heavy."""

from dataclasses import dataclass

from domains.steps import Step


@dataclass(frozen=True)
class Run:
    steps: list[Step] | None = None
    least_cost: int = 0  # proved: no plan of the problem costs less
    unsolvable: bool = False
    trouble: str = ""  # why there are no steps, as in "the planner ran out of memory"
