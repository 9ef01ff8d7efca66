"""A MatrixTask as a planning problem.

`(m r c)` says that wire c carries input r, which is the transpose of `MatrixTask.rows`.
"""

from dataclasses import replace
from itertools import pairwise

from unified_planning.model import Fluent, InstantaneousAction, Problem, Variable

from domains.hints import Commutation, FreePermutation, Hints, IndependentArgument, ParallelSteps
from domains.steps import matrix_plan as matrix_plan
from domains.wires import WireModel
from problem_gen.gf2 import bits
from problem_gen.task import MatrixTask, Metric


def matrix_problem(task: MatrixTask, *, can_match: bool = False) -> Problem:
    """The problem whose cheapest plans are the task's best, in any variant and metric.

    With `can_match`, a task that may not permute is posed in the domain of those that may.
    """
    can_match |= task.permute
    model = WireModel(f"cnot-{task.metric}{'-permuted' * can_match}", task)
    m = model.fluent("m", r=model.qubit, c=model.qubit)
    model.hold(m(wire, wire) for wire in model.qubits)
    cnot = model.add_cnot()
    row = Variable("r", model.qubit)
    model.add_flip(cnot, m(row, cnot.t), m(row, cnot.c), row)
    if can_match:
        _add_match(model, m, cnot)
    if task.permute:
        _ask_for_matches(model, task)
    else:
        for parity, wire in zip(task.rows, model.qubits, strict=True):
            model.aim(model.carries(m, wire, parity))
    return model.finished()


def _add_match(model: WireModel, m: Fluent, cnot: InstantaneousAction) -> None:
    """A last phase of free actions, which name a wire for each output in turn.

    The comparison is an effect, since planners turn a `forall` precondition into axioms, which
    few optimal heuristics accept.
    """
    wanted = model.fluent("wanted", r=model.qubit, o=model.qubit)
    follows = model.fluent("follows", o=model.qubit, previous=model.qubit)
    turn, matched = model.fluent("turn", o=model.qubit), model.fluent("matched", o=model.qubit)
    matching, mismatch = model.fluent("matching"), model.fluent("mismatch")
    cnot.add_precondition(~matching())
    match = model.action("match", o=model.qubit, w=model.qubit)
    model.require(match, turn(match.o), ~mismatch())
    model.change(match, add=[matching(), matched(match.o)], delete=[turn(match.o)])
    other = Variable("r", model.qubit)
    match.add_effect(turn(other), True, follows(other, match.o), forall=[other])
    has, needs = m(other, match.w), wanted(other, match.o)
    match.add_effect(mismatch(), True, has & ~needs, forall=[other])
    match.add_effect(mismatch(), True, needs & ~has, forall=[other])


def _ask_for_matches(model: WireModel, task: MatrixTask) -> None:
    fluent, outputs = model.problem.fluent, model.qubits
    for parity, output in zip(task.rows, outputs, strict=True):
        model.hold(fluent("wanted")(model.qubits[r], output) for r in bits(parity))
    model.hold(fluent("follows")(output, previous) for previous, output in pairwise(outputs))
    model.hold(map(fluent("turn"), outputs[:1]))
    model.aim([*map(fluent("matched"), outputs), ~fluent("mismatch")()])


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
