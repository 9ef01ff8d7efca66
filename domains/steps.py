"""Plans as plain text, which can cross processes and files, and back to unified-planning."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from unified_planning.model import Problem
    from unified_planning.plans import SequentialPlan


class Step(NamedTuple):
    """An action and its objects, by name."""

    action: str
    arguments: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"({' '.join((self.action, *self.arguments))})"


def qubit(wire: int) -> str:
    return f"q{wire}"


def number(name: str) -> int:
    """Of an object called by a letter and a number."""
    return int(name[1:])


def steps_of(plan: "SequentialPlan") -> list[Step]:
    return [
        Step(instance.action.name, tuple(map(str, instance.actual_parameters)))
        for instance in plan.actions
    ]


def sequential_plan(problem: "Problem", steps: Iterable[Step]) -> "SequentialPlan":
    from unified_planning.plans import ActionInstance, SequentialPlan

    objects = {item.name: item for item in problem.all_objects}
    instances = [
        ActionInstance(problem.action(step.action), [objects[name] for name in step.arguments])
        for step in steps
    ]
    return SequentialPlan(instances, problem.environment)
