"""The state that stages hand on where it is only a circuit."""

from dataclasses import dataclass, replace
from typing import Self

from cnot_core.plan import CircuitPlan
from cnot_core.task import CircuitTask


@dataclass(frozen=True)
class Incumbent:
    """A task, and the best plan for it so far."""

    task: CircuitTask
    plan: CircuitPlan

    @staticmethod
    def of(task: CircuitTask) -> "Incumbent":
        """The task's circuit as its own plan."""
        return Incumbent(task, CircuitPlan.of(task.circuit))

    @property
    def cost(self) -> int:
        return self.plan.cost(self.task.metric)

    @property
    def onward_task(self) -> CircuitTask:
        """To improve on the plan's circuit."""
        return replace(self.task, circuit=self.plan.circuit)

    def followed_by(self, replan: CircuitPlan) -> Self:
        """`replan` is a plan for the onward task."""
        return replace(self, plan=self.plan.followed_by(replan))
