"""What a formula's variables mean, and so the plan in a satisfying assignment."""

from collections import defaultdict
from collections.abc import Container
from typing import NamedTuple

from domains.steps import Step


class Decision(NamedTuple):
    """If the variable is true, the step takes the action with these objects.

    With split parameters only one is given, and the step's other decisions name the rest.
    """

    variable: int
    step: int
    action: str
    arguments: tuple[str | None, ...]


class Renaming(NamedTuple):
    """If the variable is true, the object `old` in the decisions stands for `new`."""

    variable: int
    old: str
    new: str


class Legend(NamedTuple):
    decisions: list[Decision]
    renamings: list[Renaming]

    def plan(self, true: Container[int]) -> list[Step]:
        names = {old: new for variable, old, new in self.renamings if variable in true}
        instances: dict[tuple[int, str, int], dict[int, str]] = defaultdict(dict)
        for variable, step, action, arguments in self.decisions:
            if variable in true:
                given = {i: names.get(a, a) for i, a in enumerate(arguments) if a is not None}
                instances[step, action, 0 if None in arguments else variable].update(given)
        return [
            Step(action, tuple(given[i] for i in sorted(given)))
            for (_, action, _), given in sorted(instances.items())
        ]
