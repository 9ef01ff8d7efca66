"""The task behind a problem of our domains, also one that was read from PDDL."""

from collections import defaultdict
from dataclasses import replace
from itertools import permutations
from typing import Any

from unified_planning.model import FNode, Problem

from cnot_core.circuit.operations import Circuit
from cnot_core.cost import Metric
from cnot_core.coupling import Coupling
from cnot_core.errors import InputError
from cnot_core.gf2 import inverse
from cnot_core.task import CircuitTask, MatrixTask
from domains.placings import Placings
from domains.problems import task_problem
from domains.spelling import stand_in
from domains.steps import Step, matrix_steps, number
from domains.strips import strips_steps


def task_of(problem: Problem) -> MatrixTask | CircuitTask:
    """Raises InputError unless the task gives these facts, goals and actions again.

    Actions are known by their names: an edit inside one goes unnoticed.
    """
    refusal = InputError(f"{problem.name} is not a problem of a plan-cnot domain")
    try:
        task = _task_of(problem)
        again = task_problem(
            task, strips=_is_strips(problem), can_match=problem.has_action("match")
        )
    except (ValueError, LookupError, TypeError) as error:
        raise refusal from error
    if _outline(again) != _outline(problem):
        raise refusal
    return task


def steps_for(problem: Problem, task: MatrixTask | CircuitTask, plan: Any) -> list[Step]:
    """A Plan or CircuitPlan for `task_of(problem)`, as steps of the problem."""
    if isinstance(task, CircuitTask):
        return Placings(task).steps(plan)
    return (strips_steps if _is_strips(problem) else matrix_steps)(task, plan)


def _is_strips(problem: Problem) -> bool:
    return problem.has_fluent("one")


def _outline(problem: Problem) -> list[set[str]]:
    actions = {f"{action.name} {len(action.parameters)}" for action in problem.actions}
    return [actions, set(map(str, _facts(problem))), set(map(str, _goals(problem)))]


def _facts(problem: Problem) -> list[FNode]:
    return [atom for atom, value in problem.explicit_initial_values.items() if value.is_true()]


def _goals(problem: Problem) -> list[FNode]:
    parts = (part for goal in problem.goals for part in (goal.args if goal.is_and() else [goal]))
    return [part for part in parts if not part.is_true()]


def _task_of(problem: Problem) -> MatrixTask | CircuitTask:
    if not (problem.has_action("cnot") and problem.has_fluent("connected")):
        raise LookupError("cnot")
    names = defaultdict(list)
    for item in problem.all_objects:
        names[item.type.name].append(item.name)
    size = len(set(names["qubit"]) - {"end"})
    facts = _facts(problem)
    arcs = _pairs(facts, "connected")
    coupling = None if arcs == set(permutations(range(size), 2)) else Coupling(size, arcs)
    metric = Metric.DEPTH if problem.has_action("next-layer") else Metric.COUNT

    if problem.has_fluent("z"):
        circuit = Circuit(size, tuple(op for _, op in sorted(map(stand_in, names["operation"]))))
        permute = problem.has_action("match-q0")
        # A graph that has every edge still ties wide gates to their wires.
        free = CircuitTask(circuit, coupling=coupling, permute=permute, metric=metric)
        parts = (part for placing in Placings(free).gates for part in placing.parts)
        is_free = all(problem.has_action(part.action) for part in parts)
        return free if is_free else replace(free, coupling=Coupling(size, arcs))

    summands = _pairs(facts, "summand", "inverse-one")
    written = [0] * size
    for source, wire in summands or _pairs(_goals(problem), "m", "one"):
        written[wire] |= 1 << source
    inverted = inverse(written)  # which also refuses a singular matrix
    rows = inverted if summands else tuple(written)
    return MatrixTask(rows, coupling=coupling, permute=bool(summands), metric=metric)


def _pairs(atoms: list[FNode], *fluents: str) -> frozenset[tuple[int, int]]:
    return frozenset(
        (number(str(atom.arg(0))), number(str(atom.arg(1))))
        for atom in atoms
        if atom.is_fluent_exp() and atom.fluent().name in fluents
    )
