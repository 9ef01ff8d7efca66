from random import Random

import pytest
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.environment import get_environment
from unified_planning.model import Problem

from cnot_core.cost import Metric
from cnot_core.gf2 import matrix_of
from cnot_core.task import CircuitTask, MatrixTask
from domains.problems import task_problem
from plan_cnot.formats.qasm import parse_qasm
from planning.up_engines import register
from tests.exhaustive import graphs, optimum, random_task
from tests.random_circuits import random_qasm
from tests.up_checks import read_back, validated_cost

LINE = graphs(4)["line"]


def solve(name, problem):
    register()
    with get_environment().factory.OneshotPlanner(name=name, params={"jobs": 1}) as engine:
        return engine.solve(problem)


@pytest.mark.parametrize("name", ["plan-cnot-search", "plan-cnot-exact"])
@pytest.mark.parametrize("permute", [False, True])
@pytest.mark.parametrize(("coupling", "metric"), [(None, Metric.DEPTH), (LINE, Metric.COUNT)])
def test_the_validator_accepts_our_plans(name, metric, permute, coupling):
    problem = task_problem(
        random_task(Random(3), 4, 6, coupling=coupling, permute=permute, metric=metric)
    )
    assert validated_cost(problem, solve(name, problem).plan)


@pytest.mark.parametrize("strips", [False, True])
def test_a_problem_read_from_pddl_is_solved_optimally(strips):
    task = random_task(Random(4), 4, 6, coupling=LINE, permute=True)
    problem = read_back(task, strips=strips)
    result = solve("plan-cnot-exact", problem)
    assert result.status is Status.SOLVED_OPTIMALLY
    assert validated_cost(problem, result.plan) == optimum(task)


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_the_validator_accepts_our_whole_circuits(seed):
    coupling = LINE if seed & 1 else None
    text = random_qasm(Random(seed), 4, 16, arcs=coupling and coupling.arcs, measured=True)
    metric = Metric.DEPTH if seed == 2 else Metric.COUNT
    task = CircuitTask(
        parse_qasm(text, "random"), coupling=coupling, permute=seed > 1, metric=metric
    )
    problem = read_back(task) if seed == 3 else task_problem(task)
    assert validated_cost(problem, solve("plan-cnot-whole", problem).plan) is not None


def test_an_impossible_matrix_is_reported():
    task = MatrixTask(matrix_of([(1, 0)], 3), coupling=graphs(3)["one-way line"])
    assert solve("plan-cnot-exact", task_problem(task)).status is Status.UNSOLVABLE_PROVEN


def test_other_problems_are_declined():
    assert solve("plan-cnot-search", Problem("other")).status is Status.UNSUPPORTED_PROBLEM
    assert solve("plan-cnot-whole", task_problem(MatrixTask((1, 3)))).plan is None
    assert "plan-cnot-search" not in get_environment().factory.preference_list


def remove_edge(problem, a, b):
    for pair in ((a, b), (b, a)):
        ends = [problem.object(f"q{wire}") for wire in pair]
        problem.set_initial_value(problem.fluent("connected")(*ends), False)


def test_an_edit_that_poses_another_task_is_solved_as_given():
    rows = matrix_of([(0, 2)], 3)
    problem = read_back(MatrixTask(rows))
    remove_edge(problem, 0, 2)
    result = solve("plan-cnot-exact", problem)
    assert result.status is Status.SOLVED_OPTIMALLY
    assert validated_cost(problem, result.plan) == 4


def test_an_edited_action_is_refused_with_a_reason():
    problem = task_problem(MatrixTask(matrix_of([(0, 2)], 3)))
    cnot = problem.action("cnot")
    cnot.add_precondition(problem.fluent("m")(cnot.c, cnot.t))
    result = solve("plan-cnot-exact", problem)
    assert (result.status, result.plan) == (Status.UNSUPPORTED_PROBLEM, None)
    assert "differs in its actions" in result.log_messages[0].message


@pytest.mark.parametrize("gate", ["cx", "cz"])
def test_a_plan_that_the_problem_does_not_allow_is_not_returned(gate):
    text = f'OPENQASM 2.0; include "qelib1.inc"; qreg q[4]; {gate} q[0],q[1]; cx q[2],q[3];'
    problem = task_problem(CircuitTask(parse_qasm(text, "cut off"), coupling=LINE))
    remove_edge(problem, 0, 1)
    assert solve("plan-cnot-whole", problem).status is Status.UNSUPPORTED_PROBLEM
