"""A problem of our domains in SAS+, the input of Fast Downward's search.

Each atom that can change and that matters is one variable, with the values 0 for false and 1 for
true. An operator has its action's name and objects, so its plans are the problem's.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from domains.model import Atom
from domains.reading import read_problem
from domains.sas_grounding import Facts, Grounded, grounded
from domains.steps import Step

if TYPE_CHECKING:
    from unified_planning.model import Problem

_GOAL = Atom("sas-goal", ())


def sas_text(problem: "Problem") -> str:
    task = grounded(read_problem(problem, trusted=True))
    if not task.goal:  # the format needs one, even if it holds always or never
        task = Grounded({_GOAL: task.goal is not None}, {_GOAL: True}, [])
    return "\n".join(_lines(task)) + "\n"


def sas_steps(plan: str) -> list[Step]:
    """The steps in a plan file that Fast Downward wrote for a `sas_text`."""
    lines = (line.partition(";")[0].strip().strip("()").split() for line in plan.splitlines())
    return [Step(words[0], tuple(words[1:])) for words in lines if words]


def _lines(task: Grounded) -> Iterator[str]:
    number = {atom: i for i, atom in enumerate(task.initial)}

    def counted(facts: Facts, gap: str) -> str:
        return gap.join([str(len(facts)), *[f"{number[a]} {v:d}" for a, v in facts.items()]])

    yield "begin_version\n3\nend_version\nbegin_metric\n1\nend_metric"
    yield str(len(number))
    for (fluent, objects), i in number.items():
        name = f"{fluent}({', '.join(map(str, objects))})"
        yield f"begin_variable\nvar{i}\n-1\n2\nNegatedAtom {name}\nAtom {name}\nend_variable"
    yield "0\nbegin_state"  # no mutex groups
    yield from (f"{value:d}" for value in task.initial.values())
    yield f"end_state\nbegin_goal\n{counted(task.goal or {}, chr(10))}\nend_goal"
    yield str(len(task.operators))
    for step, cost, precondition, changes in task.operators:
        changed = {change.atom for change in changes}
        before = dict(precondition)  # an atom's first change states what is required of it
        yield f"begin_operator\n{str(step)[1:-1]}"
        yield counted({a: v for a, v in precondition.items() if a not in changed}, "\n")
        yield str(len(changes))
        for atom, value, condition in changes:
            yield f"{counted(condition, ' ')} {number[atom]} {before.pop(atom, -1):d} {value:d}"
        yield f"{cost}\nend_operator"
    yield "0"  # no axioms
