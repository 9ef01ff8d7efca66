from dataclasses import replace

import pytest

from cnot_core.cost import Metric
from cnot_core.coupling import Coupling
from cnot_core.errors import EngineError, InputError
from cnot_core.gf2 import matrix_of
from cnot_core.plan import Plan
from cnot_core.task import MatrixTask
from domains.problems import task_problem
from domains.recognition import steps_for, task_of
from domains.steps import Step, matrix_plan, metric_bound, sequential_plan, steps_cost
from tests.up_checks import read_back, validated_cost

LINE = Coupling.from_edges([(0, 1), (1, 2), (2, 3)])
CNOTS = ((0, 1), (1, 2), (3, 2), (1, 0))  # in three layers
ROWS = matrix_of(CNOTS, 4)
FIXED, MOVED = Plan(CNOTS, (0, 1, 2, 3)), Plan(CNOTS, (1, 2, 0, 3))


def posed(plan, **rules):
    return MatrixTask(tuple(ROWS[wire] for wire in plan.layout), permute=plan is MOVED, **rules)


def cost_in(problem, task, plan):
    return validated_cost(problem, sequential_plan(problem, steps_for(problem, task, plan)))


def test_a_column_of_m_is_a_row_of_the_matrix():
    goals = task_problem(MatrixTask(matrix_of([(0, 1)], 2))).goals
    assert set(map(str, goals)) == {"m(q0, q0)", "(not m(q1, q0))", "m(q0, q1)", "m(q1, q1)"}


@pytest.mark.parametrize("strips", [False, True])
@pytest.mark.parametrize("plan", [FIXED, MOVED])
@pytest.mark.parametrize(("metric", "cost"), [(Metric.COUNT, 4), (Metric.DEPTH, 3004)])
def test_plans_go_there_and_back(strips, plan, metric, cost):
    task = posed(plan, coupling=LINE, metric=metric)
    problem = task_problem(task, strips=strips)
    steps = steps_for(problem, task, plan)
    assert cost_in(problem, task, plan) == steps_cost(steps) == cost
    back = matrix_plan(task, steps)
    assert (sorted(back.cnots), back.layout) == (sorted(plan.cnots), plan.layout)
    assert task_of(problem) == task


@pytest.mark.parametrize("strips", [False, True])
def test_wrong_plans_are_not_valid(strips):
    task = posed(MOVED, coupling=LINE)
    problem = task_problem(task, strips=strips)
    assert cost_in(problem, task, replace(MOVED, layout=(2, 1, 0, 3))) is None
    assert cost_in(problem, task, replace(MOVED, cnots=CNOTS[:-1])) is None
    assert cost_in(problem, task, replace(MOVED, cnots=((0, 3), (0, 3), *CNOTS))) is None


@pytest.mark.parametrize("strips", [False, True])
def test_a_task_is_recognized_in_pddl(strips):
    for task in (posed(FIXED), posed(MOVED, coupling=LINE, metric=Metric.DEPTH)):
        assert task_of(read_back(task, strips=strips, can_match=True)) == task


def test_an_edited_problem_is_not_recognized():
    problem = task_problem(posed(FIXED))
    problem.set_initial_value(problem.fluent("m")(*problem.all_objects[:2]), True)
    with pytest.raises(InputError, match="not a problem of a plan-cnot domain"):
        task_of(problem)


def test_steps_that_miss_the_matrix_are_refused():
    with pytest.raises(EngineError, match="does not reach"):
        matrix_plan(posed(FIXED), [Step("cnot", ("q0", "q1"))])


def test_a_bound_on_cost_is_one_on_depth():
    assert [metric_bound(cost, Metric.DEPTH, 4) for cost in (0, 3000, 3006, 3007)] == [0, 3, 3, 4]
