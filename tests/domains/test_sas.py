import subprocess
import sys
from pathlib import Path
from random import Random

import pytest
from unified_planning.io import PDDLReader, PDDLWriter
from unified_planning.shortcuts import PlanValidator

from cnot_core.cost import Metric
from cnot_core.errors import InputError
from cnot_core.task import CircuitTask
from domains.problems import task_problem
from domains.sas import sas_steps, sas_text
from domains.steps import sequential_plan
from plan_cnot.formats.qasm import parse_qasm
from tests.exhaustive import graphs, random_task

DOWNWARD = Path(pytest.importorskip("up_fast_downward").__file__).with_name("downward")
SEARCH = ["--search", "astar(blind())"]


def plan_text(folder, *argv, **options):
    """None if there is no plan."""
    (folder / "sas_plan").unlink(missing_ok=True)
    done = subprocess.run([*argv, *SEARCH], cwd=folder, capture_output=True, text=True, **options)
    assert done.returncode in (0, 11, 12), done.stderr
    return None if done.returncode else (folder / "sas_plan").read_text()


def by_sas(problem, folder):
    return plan_text(folder, DOWNWARD / "builds/release/bin/downward", input=sas_text(problem))


def cost(plan):
    return int(plan.rpartition("cost = ")[2].split()[0])


def assert_valid(problem, plan):
    with PlanValidator(name="sequential_plan_validator") as validator:
        assert validator.validate(problem, sequential_plan(problem, sas_steps(plan)))


QASM = """OPENQASM 2.0; include "qelib1.inc"; qreg q[3];
cx q[0],q[1]; t q[1]; cx q[1],q[2]; h q[2]; cx q[0],q[1]; cz q[1],q[2]; cx q[1],q[0];"""
LINE = graphs(3)["line"]


@pytest.mark.parametrize(
    ("task", "strips"),
    [
        (random_task(Random(1), 4, 9), False),
        (random_task(Random(2), 3, 7, coupling=LINE, permute=True, metric=Metric.DEPTH), False),
        (random_task(Random(3), 3, 7, permute=True), True),
        (CircuitTask(parse_qasm(QASM, "test"), coupling=LINE, permute=True), False),
    ],
)
def test_sas_and_pddl_have_equal_optima(task, strips, tmp_path):
    problem = task_problem(task, strips=strips)
    writer = PDDLWriter(problem)
    writer.write_domain(tmp_path / "d.pddl")
    writer.write_problem(tmp_path / "p.pddl")
    by_pddl = plan_text(tmp_path, sys.executable, DOWNWARD / "fast-downward.py", "d.pddl", "p.pddl")
    plan = by_sas(problem, tmp_path)
    assert cost(plan) == cost(by_pddl) > 0
    assert_valid(problem, plan)


LAMPS = """(define (domain lamps) (:requirements :adl :action-costs)
  (:types lamp) (:constants a b c - lamp)
  (:predicates (on ?l - lamp) (wired ?l ?m - lamp) (rung) (broken))
  (:functions (price ?l - lamp) (total-cost))
  (:action light :parameters (?m ?l - lamp)
    :precondition (and (on ?m) (wired ?m ?l))
    :effect (and (on ?l) (increase (total-cost) (price ?l))))
  (:action start :parameters () :effect (and (on a) (increase (total-cost) 2)))
  (:action ring :parameters ()
    :precondition (on a)
    :effect (and (when (on b) (rung)) (not (rung)) (not (on a)) (increase (total-cost) 1))))"""


def lamps(goal):
    return PDDLReader().parse_problem_string(
        LAMPS,
        f"""(define (problem p) (:domain lamps)
          (:init (wired a b) (wired b c) (= (price a) 0) (= (price b) 10) (= (price c) 100)
            (= (total-cost) 0))
          (:goal {goal}) (:metric minimize (total-cost)))""",
    )


@pytest.mark.parametrize(
    ("goal", "least"),
    [
        ("(on c)", 112),
        ("(rung)", 13),
        ("(and (rung) (on a))", 15),
        ("(not (or (on a) (not (on b))))", 13),
        ("(not (broken))", 0),
        ("(broken)", None),
    ],
)
def test_costs_and_goals_of_every_kind_keep_their_optimum(goal, least, tmp_path):
    problem = lamps(goal)
    plan = by_sas(problem, tmp_path)
    assert (plan and cost(plan)) == least
    if plan:
        assert_valid(problem, plan)


def test_a_disjunction_is_refused():
    with pytest.raises(InputError, match="not a conjunction"):
        sas_text(lamps("(or (on c) (rung))"))
