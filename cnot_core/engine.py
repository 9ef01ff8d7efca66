"""What every engine looks like from outside. The portfolio's registry says what each handles."""

from typing import Protocol

from cnot_core.budget import Budget
from cnot_core.plan import CircuitPlan, Outcome, Plan
from cnot_core.task import CircuitTask, MatrixTask


class MatrixEngine(Protocol):
    """May be called from several threads at once."""

    @property
    def name(self) -> str: ...

    def solve(self, task: MatrixTask, budget: Budget, start: Plan | None = None) -> Outcome[Plan]:
        """`start` is a valid plan, if one is known; the outcome's is then no worse."""


class CircuitEngine(Protocol):
    @property
    def name(self) -> str: ...

    def solve(self, task: CircuitTask, budget: Budget) -> Outcome[CircuitPlan]:
        """The task's circuit is on its graph, so there is always a plan, and none worse."""
