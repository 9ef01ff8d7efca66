"""An edited problem is never taken for the one that it was."""

from random import Random

import pytest
from unified_planning.model import (
    Fluent,
    GlobalStartTiming,
    InstantaneousAction,
    MinimizeActionCosts,
    MinimizeMakespan,
    MinimizeSequentialPlanLength,
)

from cnot_core.cost import Metric
from cnot_core.errors import InputError
from cnot_core.gf2 import matrix_of
from cnot_core.plan import Plan
from cnot_core.task import CircuitTask, MatrixTask
from domains.problems import task_problem
from domains.reading import read_problem
from domains.recognition import steps_for, task_of
from domains.steps import sequential_plan
from plan_cnot.formats.qasm import parse_qasm
from tests.exhaustive import graphs
from tests.up_checks import read_back, validated_cost

CNOTS = ((0, 1), (1, 2), (1, 0))
TASK = MatrixTask(matrix_of(CNOTS, 3), coupling=graphs(3)["line"], metric=Metric.DEPTH)
MOVED = MatrixTask(TASK.rows, permute=True, metric=Metric.DEPTH)
TEXT = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; cx q[0],q[1]; t q[1]; cx q[1],q[2];'
PROBLEMS = {
    "matrix": lambda: task_problem(TASK),
    "strips": lambda: task_problem(MOVED, strips=True),
    "circuit": lambda: task_problem(CircuitTask(parse_qasm(TEXT, "t"), metric=Metric.DEPTH)),
}


def q(problem, wire):
    return problem.object(f"q{wire}")


def idle(problem, wire):
    return problem.fluent("idle")(q(problem, wire))


def set_metrics(problem, *metrics):
    problem.clear_quality_metrics()
    for metric in metrics:
        problem.add_quality_metric(metric)


def set_costs(problem, **changes):
    """Also after an edit to an action, whose hash it changes, so that only that edit shows."""
    costs = {"cnot": 1, "next-layer": 1000} | changes
    set_metrics(problem, MinimizeActionCosts({a: costs.get(a.name, 0) for a in problem.actions}))


def drop_a_precondition(problem, cnot):
    kept = list(cnot.preconditions)[:-1]
    cnot.clear_preconditions()
    for condition in kept:
        cnot.add_precondition(condition)


def drop_an_action(problem, cnot):
    kept = [action for action in problem.actions if action.name != "next-layer"]
    problem.clear_actions()
    problem.add_actions(kept)


def drop_a_goal(problem, cnot):
    kept = list(problem.goals)[1:]
    problem.clear_goals()
    for goal in kept:
        problem.add_goal(goal)


EDITS = {
    "precondition": lambda p, cnot: cnot.add_precondition(idle(p, 0)),
    "disjunction": lambda p, cnot: cnot.add_precondition(idle(p, 0) | idle(p, 1)),
    "precondition dropped": drop_a_precondition,
    "effect": lambda p, cnot: cnot.add_effect(idle(p, 2), True),
    "effect's value": lambda p, cnot: cnot.effects[-1].set_value(idle(p, 0)),
    "effect's condition": lambda p, cnot: cnot.effects[-1].set_condition(idle(p, 0)),
    "effects dropped": lambda p, cnot: cnot.clear_effects(),
    "action": lambda p, cnot: p.add_action(InstantaneousAction("wait")),
    "action dropped": drop_an_action,
    "goal": lambda p, cnot: p.add_goal(idle(p, 0)),
    "goal dropped": drop_a_goal,
    "fact": lambda p, cnot: p.set_initial_value(idle(p, 0), True),
    "loop": lambda p, cnot: p.set_initial_value(p.fluent("connected")(q(p, 0), q(p, 0)), True),
    "default": lambda p, cnot: p.fluents_defaults.update(
        {p.fluent("idle"): p.environment.expression_manager.TRUE()}
    ),
    "no default": lambda p, cnot: p.fluents_defaults.pop(p.fluent("idle")),
    "fluent": lambda p, cnot: p.add_fluent(Fluent("new"), default_initial_value=False),
    "qubit": lambda p, cnot: p.add_object("q3", q(p, 0).type),
    "stranger": lambda p, cnot: p.add_object("spare", q(p, 0).type),
    "invariant": lambda p, cnot: p.add_state_invariant(~idle(p, 0)),
    "trajectory": lambda p, cnot: p.add_trajectory_constraint(
        p.environment.expression_manager.AtMostOnce(idle(p, 0))
    ),
    "timed effect": lambda p, cnot: p.add_timed_effect(GlobalStartTiming(3), idle(p, 0), True),
}
METRIC_EDITS = {
    "cost": lambda p: set_costs(p, cnot=2),
    "free": lambda p: set_costs(p, cnot=0),
    "length": lambda p: set_metrics(p, MinimizeSequentialPlanLength()),
    "makespan": lambda p: set_metrics(p, MinimizeMakespan()),
    "second": lambda p: p.add_quality_metric(MinimizeSequentialPlanLength()),
    "none": set_metrics,
}


@pytest.mark.parametrize("edit", [*EDITS, *METRIC_EDITS])
@pytest.mark.parametrize("kind", PROBLEMS)
def test_any_edit_is_refused(kind, edit):
    problem = PROBLEMS[kind]()
    set_costs(problem)
    assert task_of(problem)
    if edit in EDITS:
        EDITS[edit](problem, problem.action("cnot"))
        set_costs(problem)
    else:
        METRIC_EDITS[edit](problem)
    with pytest.raises(InputError, match="not a problem of a plan-cnot domain"):
        task_of(problem)


@pytest.mark.parametrize("strips", [False, True])
def test_the_model_judges_plans_as_the_validator_does(strips):
    problem, draw = read_back(TASK, strips=strips), Random(0)
    model, steps = read_problem(problem), steps_for(problem, TASK, Plan(CNOTS, (0, 1, 2)))
    plans = [steps, steps[:-1], [], [*steps, *steps[:1]]]
    plans += [steps[:at] + steps[at + 1 :] for at in draw.sample(range(len(steps)), 3)]
    verdicts = [model.is_solved_by(plan) for plan in plans]
    assert verdicts == [bool(validated_cost(problem, sequential_plan(problem, p))) for p in plans]
    assert verdicts[0] and not verdicts[1]
