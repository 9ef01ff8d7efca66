import json
import random
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

from cnot_core.budget import Budget
from cnot_core.cost import Metric
from cnot_core.errors import EngineError, InputError
from cnot_core.gf2 import matrix_of
from cnot_core.plan import Plan, Status
from cnot_core.task import MatrixTask
from sat_bridge.engines import QbfEngine, SatEngine
from sat_bridge.exchange import read_answer, write_formula
from tests.exhaustive import fewest_cnots_at_least_depth, graphs, optimum, random_task, solves

EXAMPLE = ((3, 1), (1, 3), (1, 0), (3, 1), (1, 0), (3, 1))
TASK = MatrixTask(matrix_of(EXAMPLE, 4))
needs_depqbf = pytest.mark.skipif(not shutil.which("depqbf"), reason="DepQBF is not installed")


def seeded_tasks(sizes, permute, metric):
    draw = random.Random(f"{permute} {metric}")
    return [
        random_task(draw, size, gates, coupling=graph, permute=permute, metric=metric)
        for size in sizes
        for graph in graphs(size).values()
        for gates in (4, 11)
    ]


def check(engine, task, start=None):
    outcome = engine.solve(task, Budget(), start)
    assert solves(task, outcome.plan)
    assert outcome.cost == outcome.lower_bound == optimum(task)
    if task.metric is Metric.DEPTH:
        assert len(outcome.plan.cnots) == fewest_cnots_at_least_depth(task)
    return outcome


@pytest.mark.parametrize("metric", Metric)
@pytest.mark.parametrize("permute", [False, True])
@pytest.mark.parametrize("engine", [SatEngine, QbfEngine])
def test_optima_are_those_of_exhaustive_search(engine, permute, metric):
    for task in seeded_tasks((2, 3, 4), permute, metric):
        check(engine(), task)


@needs_depqbf
@pytest.mark.parametrize("metric", Metric)
@pytest.mark.parametrize("permute", [False, True])
def test_depqbf_agrees(permute, metric):
    for task in seeded_tasks((3,), permute, metric)[1::2]:
        check(QbfEngine("depqbf"), task)


@pytest.mark.parametrize("metric", Metric)
@pytest.mark.parametrize("engine", [SatEngine, QbfEngine])
def test_a_start_is_proved_or_beaten(engine, metric):
    check(engine(), MatrixTask((1,), metric=metric))
    for cnots in [(), EXAMPLE, ((0, 1), (2, 3), (1, 2), (2, 3), (2, 3)), ((0, 1), (1, 2))]:
        check(engine(), MatrixTask(matrix_of(cnots, 4), metric=metric), Plan(cnots, (0, 1, 2, 3)))


@pytest.mark.parametrize("solver", ["glucose", "kissat", "minisat22", "Cadical153"])
def test_other_sat_solvers(solver):
    assert check(SatEngine(solver), TASK).found_by.startswith(solver.lower())


def test_a_preprocessor_may_answer_with_a_formula():
    check(QbfEngine("cat"), TASK)


def test_bad_solvers_are_named():
    with pytest.raises(InputError, match=r"nonesuch.*cadical195"):
        SatEngine("nonesuch")
    with pytest.raises(InputError, match="nonesuch"):
        QbfEngine("nonesuch --fast")
    with pytest.raises(EngineError, match="false gave no answer"):
        QbfEngine("false").solve(TASK, Budget())
    with pytest.raises(EngineError, match="not a solution"):
        QbfEngine(f"{sys.executable} -c 'exit(10)'").solve(TASK, Budget())


def test_threads_that_run_out_of_time_keep_their_start():
    draw = random.Random(1)
    cnots = tuple(tuple(draw.sample(range(12), 2)) for _ in range(150))
    task, start = MatrixTask(matrix_of(cnots, 12)), Plan(cnots, tuple(range(12)))
    budget = Budget(time.monotonic() + 0.5)
    with ThreadPoolExecutor() as pool:
        for outcome in pool.map(lambda e: e.solve(task, budget, start), [SatEngine(), QbfEngine()]):
            assert (outcome.plan, outcome.status) == (start, Status.FEASIBLE)


def ask_pysat(text):
    with Solver(bootstrap_with=CNF(from_string=text)) as solver:
        if not solver.solve():
            return "s UNSATISFIABLE\n"
        return f"c 7 comments\ns SATISFIABLE\nv {' '.join(map(str, solver.get_model()))} 0\n"


def ask_depqbf(text):
    return subprocess.run(["depqbf", "--qdo"], input=text, capture_output=True, text=True).stdout


@pytest.mark.parametrize("metric", Metric)
@pytest.mark.parametrize("permute", [False, True])
@pytest.mark.parametrize("ask", [ask_pysat, pytest.param(ask_depqbf, marks=needs_depqbf)])
def test_an_exported_formula_holds_from_the_optimum_on(ask, permute, metric):
    for task in seeded_tasks((3,), permute, metric)[1::2]:
        best = optimum(task)
        for horizon, hints in product({max(best - 1, 0), best, best + 2}, (True, False)):
            if ask is ask_depqbf and not hints and horizon > 3:
                continue  # too slow
            form = {"quantified": ask is ask_depqbf, "hints": hints}
            text, variables = write_formula(task, horizon, **form)
            plan = read_answer(task, json.loads(json.dumps(variables)), ask(text))
            assert (plan is None) == (horizon < best)
            assert plan is None or (solves(task, plan) and plan.cost(metric) <= horizon)


@pytest.mark.parametrize("answer", ["", "s UNKNOWN", "s SATISFIABLE", "SAT\n1 2 3 18 0", "s cnf 1"])
def test_a_wrong_answer_is_refused(answer):
    with pytest.raises(InputError):
        read_answer(TASK, write_formula(TASK, 3, quantified=False)[1], answer)


@pytest.mark.parametrize(("metric", "plans"), [("count", 6), ("depth", 9)])
def test_without_hints_every_plan_is_a_solution(metric, plans):
    """Two CNOTs on four wires, each in any of three steps; by count, not in the same one."""
    task = MatrixTask(matrix_of([(0, 1), (2, 3)], 4), metric=Metric(metric))
    for hints in (True, False):
        text, variables = write_formula(task, 3, quantified=False, hints=hints)
        decisions, short = {row["variable"] for row in variables["decisions"]}, 0
        with Solver(bootstrap_with=CNF(from_string=text)) as solver:
            while solver.solve():
                chosen = [literal for literal in solver.get_model() if abs(literal) in decisions]
                solver.add_clause([-literal for literal in chosen])
                short += len(read_answer(task, variables, " ".join(map(str, chosen))).cnots) == 2
        assert short == (1 if hints else plans)
