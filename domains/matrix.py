"""A MatrixTask as a planning problem.

`(m r c)` says that wire c carries input r, which is the transpose of `MatrixTask.rows`.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from unified_planning.model import Fluent, InstantaneousAction, Problem, Variable

from domains.hints import Commutation, FreePermutation, Hints, IndependentArgument, ParallelSteps
from domains.steps import Step, number, qubit
from domains.wires import WireModel, cnot_steps
from problem_gen.errors import EngineError
from problem_gen.gf2 import Cnot, bits, matrix_of
from problem_gen.plan import Plan
from problem_gen.task import MatrixTask, Metric


def matrix_problem(task: MatrixTask) -> Problem:
    """The problem whose cheapest plans are the task's best, in any variant and metric."""
    model = WireModel("cnot", task)
    m = model.fluent("m", r=model.qubit, c=model.qubit)
    model.hold(m(wire, wire) for wire in model.qubits)
    cnot = model.add_cnot()
    row = Variable("r", model.qubit)
    model.add_flip(cnot, m(row, cnot.t), m(row, cnot.c), row)
    if task.permute:
        _add_matching(model, task, m, cnot)
    else:
        for r, source in enumerate(model.qubits):
            for parity, wire in zip(task.rows, model.qubits, strict=True):
                model.problem.add_goal(m(source, wire) if parity >> r & 1 else ~m(source, wire))
    return model.finished()


def _add_matching(model: WireModel, task: MatrixTask, m: Fluent, cnot: InstantaneousAction) -> None:
    """A last phase of free actions, which name a wire for each output in turn.

    The comparison is an effect, since planners turn a `forall` precondition into axioms, which
    few optimal heuristics accept.
    """
    wanted = model.fluent("wanted", r=model.qubit, o=model.qubit)
    follows = model.fluent("follows", o=model.qubit, previous=model.qubit)
    matched = model.fluent("matched", o=model.qubit)
    matching, mismatch = model.fluent("matching"), model.fluent("mismatch")
    turn = model.fluent("turn", o=model.qubit)
    for parity, output in zip(task.rows, model.qubits, strict=True):
        model.hold(wanted(model.qubits[r], output) for r in bits(parity))
        model.problem.add_goal(matched(output))
    model.hold(follows(output, previous) for previous, output in pairwise(model.qubits))
    model.hold(turn(output) for output in model.qubits[:1])
    model.problem.add_goal(~mismatch())

    cnot.add_precondition(~matching())
    match = model.action("match", o=model.qubit, w=model.qubit)
    other = Variable("r", model.qubit)
    match.add_precondition(turn(match.o))
    match.add_effect(turn(match.o), False)
    match.add_effect(turn(other), True, follows(other, match.o), forall=[other])
    match.add_effect(matching(), True)
    match.add_effect(matched(match.o), True)
    has, needs = m(other, match.w), wanted(other, match.o)
    match.add_effect(mismatch(), True, has & ~needs, forall=[other])
    match.add_effect(mismatch(), True, needs & ~has, forall=[other])


def count_problem(task: MatrixTask) -> Problem:
    """The task's S or S+R problem by count, which `matrix_hints` turn into the task itself."""
    return matrix_problem(replace(task, permute=False, metric=Metric.COUNT))


def matrix_hints(task: MatrixTask) -> Hints:
    permutation = FreePermutation("m", 1, symmetric=task.coupling is None)
    return Hints(
        permutation=permutation if task.permute else None,
        parallel=ParallelSteps("cnot", (0, 1)) if task.metric is Metric.DEPTH else None,
        commutation=Commutation("cnot", reads=0, writes=1, self_inverse=True),
        independent=IndependentArgument("m", 0),
    )


def matrix_steps(task: MatrixTask, plan: Plan) -> list[Step]:
    """The plan as steps of `matrix_problem(task)`."""
    steps = list(cnot_steps(plan.cnots, task.metric))
    if task.permute:
        steps += [Step("match", (qubit(o), qubit(w))) for o, w in enumerate(plan.layout)]
    return steps


def matrix_plan(task: MatrixTask, steps: Iterable[Step]) -> Plan:
    """The Plan that the `cnot` steps make; raises EngineError unless they solve the task."""
    cnots: list[Cnot] = [
        (number(step.arguments[0]), number(step.arguments[1]))
        for step in steps
        if step.action == "cnot"
    ]
    if not all(task.allows(*cnot) for cnot in cnots):
        raise EngineError("the plan has a CNOT that the coupling graph does not allow")
    reached = matrix_of(cnots, task.size)
    if reached != task.rows and not (task.permute and set(reached) == set(task.rows)):
        raise EngineError("the plan does not reach its matrix")
    wire_of = {parity: wire for wire, parity in enumerate(reached)}
    return Plan(tuple(cnots), tuple(wire_of[parity] for parity in task.rows))
