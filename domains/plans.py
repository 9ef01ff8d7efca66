"""From the steps of any task's problem to the task's own kind of plan. Imports nothing heavy."""

from collections.abc import Iterable
from typing import Any, TypeAlias, TypeVar

from cnot_core.network import PauliTask
from cnot_core.task import CircuitTask, MatrixTask
from domains.pauli_steps import PauliSteps
from domains.placings import Placings
from domains.steps import Step, matrix_plan

AnyTask: TypeAlias = MatrixTask | CircuitTask | PauliTask
T = TypeVar("T", bound=AnyTask)


def plan_of(task: AnyTask, steps: Iterable[Step]) -> Any:
    """A Plan, CircuitPlan or Schedule. Raises EngineError if it can tell that it is wrong."""
    if isinstance(task, MatrixTask):
        return matrix_plan(task, steps)
    return (PauliSteps(task) if isinstance(task, PauliTask) else Placings(task)).plan(steps)


def portable(task: T) -> T:
    """A task with the same problem, which can be sent to another process."""
    if isinstance(task, MatrixTask):
        return task
    free = PauliSteps(task) if isinstance(task, PauliTask) else Placings(task)
    return free.stand_in_task()  # type: ignore[return-value]
