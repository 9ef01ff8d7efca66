"""The task behind a problem of our domains, also one that was read from PDDL."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import permutations
from typing import Any

from unified_planning.exceptions import UPException
from unified_planning.model import Problem

from cnot_core.circuit.operations import Circuit
from cnot_core.cost import Metric
from cnot_core.coupling import Coupling
from cnot_core.errors import InputError
from cnot_core.gf2 import inverse
from cnot_core.network import PauliTask
from cnot_core.task import CircuitTask, MatrixTask
from domains.normal_form import Atom, NormalForm
from domains.pauli_spelling import stand_in_network
from domains.pauli_steps import PauliSteps
from domains.placings import Placings
from domains.plans import AnyTask
from domains.problems import task_problem
from domains.spelling import stand_in
from domains.steps import Step, matrix_steps, number
from domains.strips import strips_steps


def task_of(problem: Problem) -> AnyTask:
    """Raises InputError unless the task's own problem means exactly what this one does."""
    refusal = f"{problem.name} is not a problem of a plan-cnot domain"
    try:
        given = NormalForm.of(problem)
        task = _task_of(given)
        ours = NormalForm.of(
            task_problem(task, strips=_is_strips(problem), can_match="match" in given.actions)
        )
    except ValueError as error:
        raise InputError(f"{refusal}: {error}") from error
    except (LookupError, TypeError, UPException) as error:
        raise InputError(refusal) from error
    if edited := [part for part, value in vars(given).items() if value != vars(ours)[part]]:
        raise InputError(f"{refusal}: it differs in its {' and '.join(edited)}")
    return task


def steps_for(problem: Problem, task: AnyTask, plan: Any) -> list[Step]:
    """A Plan, CircuitPlan or Schedule for `task_of(problem)`, as steps of the problem."""
    if isinstance(task, PauliTask):
        return PauliSteps(task).steps(plan)
    if isinstance(task, CircuitTask):
        return Placings(task).steps(plan)
    return (strips_steps if _is_strips(problem) else matrix_steps)(task, plan)


def _is_strips(problem: Problem) -> bool:
    return problem.has_fluent("one")


def _task_of(form: NormalForm) -> AnyTask:
    """The only task that could have this form."""
    if "cnot" not in form.actions:
        raise ValueError("it has no action cnot")
    size = len(form.objects["qubit"] - {"end"})
    arcs = _pairs(form.facts, "connected")
    if any(control == target for control, target in arcs):
        raise ValueError("a qubit is connected to itself")
    if "letter" in form.objects:
        arcs |= {(target, control) for control, target in arcs}
    coupling = None if arcs == set(permutations(range(size), 2)) else Coupling(size, arcs)
    metric = Metric.DEPTH if "next-layer" in form.actions else Metric.COUNT

    if "letter" in form.objects:
        return _pauli_task(form, Coupling(size, arcs), metric, is_complete=coupling is None)

    if "z" in form.fluents:
        operations = sorted(map(stand_in, form.objects.get("operation", ())))
        circuit = Circuit(size, tuple(operation for _, operation in operations))
        permute = "match-q0" in form.actions
        # A graph that has every edge still ties wide gates to their wires.
        free = CircuitTask(circuit, coupling=coupling, permute=permute, metric=metric)
        parts = (part for placing in Placings(free).gates for part in placing.parts)
        is_free = all(part.action in form.actions for part in parts)
        return free if is_free else replace(free, coupling=Coupling(size, arcs))

    summands = _pairs(form.facts, "summand", "inverse-one")
    wanted = [atom for atom, value in form.goal if value]
    written = [0] * size
    for source, wire in summands or _pairs(wanted, "m", "one"):
        written[wire] |= 1 << source
    inverted = inverse(written)  # which also refuses a singular matrix
    rows = inverted if summands else tuple(written)
    return MatrixTask(rows, coupling=coupling, permute=bool(summands), metric=metric)


def _pauli_task(
    form: NormalForm, graph: Coupling, metric: Metric, *, is_complete: bool
) -> PauliTask:
    names = form.objects.get("operation", frozenset())
    task = PauliTask(
        stand_in_network(names - {"any-order"}, graph.size),
        moves_inputs="start-q0" in form.actions,
        any_order="any-order" in names,
        coupling=graph,
        permute="match-q0" in form.actions,
        metric=metric,
    )
    # A graph that has every edge still ties wide gates to their wires.
    free = replace(task, coupling=None)
    steps = PauliSteps(free)
    tied = {
        gate
        for gate, parts in enumerate(steps.parts)
        if any(atom[0] == "=" for atom, _ in form.actions[parts[0]].precondition)
    }
    return free if is_complete and tied == steps.pinned and not task.moves_inputs else task


def _pairs(atoms: Iterable[Atom], *fluents: str) -> frozenset[tuple[int, int]]:
    return frozenset(
        (number(str(atom[1])), number(str(atom[2]))) for atom in atoms if atom[0] in fluents
    )
