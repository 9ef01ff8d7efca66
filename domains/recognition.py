"""The task behind a problem of our domains, also one that was read from PDDL."""

from collections import defaultdict
from itertools import permutations

from unified_planning.model import FNode, Problem

from domains.spelling import stand_in
from domains.steps import number
from problem_gen.circuit.operations import Circuit
from problem_gen.devices.coupling import Coupling
from problem_gen.errors import InputError
from problem_gen.gf2 import rank
from problem_gen.task import CircuitTask, MatrixTask, Metric


def task_of(problem: Problem) -> MatrixTask | CircuitTask:
    """Goes by names, so validate a plan for this task against a problem from elsewhere."""
    try:
        return _task_of(problem)
    except (ValueError, LookupError, TypeError) as error:
        raise InputError(f"{problem.name} is not a problem of a plan-cnot domain") from error


def _task_of(problem: Problem) -> MatrixTask | CircuitTask:
    if not (problem.has_action("cnot") and problem.has_fluent("connected")):
        raise LookupError("cnot")
    names = defaultdict(list)
    for item in problem.all_objects:
        names[item.type.name].append(item.name)
    size = len(set(names["qubit"]) - {"end"})
    facts = [atom for atom, value in problem.explicit_initial_values.items() if value.is_true()]
    arcs = _pairs(facts, "connected")
    coupling = None if arcs == set(permutations(range(size), 2)) else Coupling(size, arcs)
    metric = Metric.DEPTH if problem.has_action("next-layer") else Metric.COUNT

    if problem.has_fluent("z"):
        circuit = Circuit(size, tuple(op for _, op in sorted(map(stand_in, names["operation"]))))
        permute = problem.has_action("match-q0")
        # Only a graph ties gates to their wires, even if it has every edge.
        if any(a.name.startswith("place") and len(a.parameters) != 1 for a in problem.actions):
            coupling = Coupling(size, arcs)
        return CircuitTask(circuit, coupling=coupling, permute=permute, metric=metric)

    wanted = _pairs(facts, "wanted", "wanted-one")
    goals = [atom for goal in problem.goals for atom in (goal.args if goal.is_and() else [goal])]
    rows = [0] * size
    for source, wire in wanted or _pairs(goals, "m", "one"):
        rows[wire] |= 1 << source
    if rank(rows) < size:
        raise ValueError("the goal is not an invertible matrix")
    return MatrixTask(tuple(rows), coupling=coupling, permute=bool(wanted), metric=metric)


def _pairs(atoms: list[FNode], *fluents: str) -> frozenset[tuple[int, int]]:
    return frozenset(
        (number(str(atom.arg(0))), number(str(atom.arg(1))))
        for atom in atoms
        if atom.is_fluent_exp() and atom.fluent().name in fluents
    )
