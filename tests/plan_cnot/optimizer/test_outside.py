import random
import time

import pytest

from cnot_core.budget import Budget
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, cnot
from cnot_core.cost import Metric
from cnot_core.errors import EngineError, InputError, NoPlanError
from cnot_core.gf2 import matrix_of
from cnot_core.plan import Outcome, Plan
from cnot_core.task import CircuitTask, MatrixTask
from plan_cnot.optimizer.matrix import solve_matrix
from plan_cnot.optimizer.outside import Reordering
from plan_cnot.optimizer.slices import optimize_slices
from plan_cnot.run.choice import EngineChoice
from problem_gen.generators import random_cnots, uniform_matrix
from sat_bridge.engines import SatEngine
from tests.exhaustive import solves

NARROW, WIDE = [cnot(0, 1)] * 3, [cnot(0, 1), cnot(1, 2), cnot(1, 2)]
TWO_SLICES = CircuitTask(Circuit(3, (*NARROW, gate("h", 0), gate("h", 1), *WIDE)))


def sat_fails(monkeypatch, error, from_size):
    solve = SatEngine.solve

    def failing(self, task, budget, start=None):
        if task.size >= from_size:
            raise error
        return solve(self, task, budget, start)

    monkeypatch.setattr(SatEngine, "solve", failing)


def test_a_crash_on_one_slice_keeps_it_and_says_so(monkeypatch):
    sat_fails(monkeypatch, EngineError("it crashed"), from_size=3)
    _, (solved, kept) = optimize_slices(TWO_SLICES, EngineChoice("sat"), Budget())
    assert (solved.after, kept.after, kept.found_by) == (1, 3, "the input; it crashed")


@pytest.mark.parametrize(("kind", "from_size"), [(EngineError, 0), (InputError, 3)])
def test_a_broken_or_misused_engine_is_an_error(kind, from_size, monkeypatch):
    sat_fails(monkeypatch, kind("no use"), from_size)
    with pytest.raises(kind, match="no use"):
        optimize_slices(TWO_SLICES, EngineChoice("sat"), Budget())


@pytest.mark.parametrize("name", ["planner", "sat", "qbf"])
def test_a_matrix_with_no_plan_says_what_ran_out(name):
    task = MatrixTask(uniform_matrix(random.Random(0), 10))
    with pytest.raises(NoPlanError, match="ran out of time"):
        solve_matrix(task, EngineChoice(name), Budget(time.monotonic()))
    if name == "sat":
        with pytest.raises(NoPlanError, match="ran out of memory"):
            solve_matrix(task, EngineChoice(name), Budget(memory_mb=1))


def test_ties_by_count_go_to_depth():
    chain = Plan(((0, 1), (0, 2), (0, 3), (4, 3)), tuple(range(5)))
    task = MatrixTask(matrix_of(chain.cnots, 5))
    plan, (block,) = solve_matrix(task, EngineChoice("sat"), Budget(), chain)
    assert (plan.key(Metric.COUNT), block.found_by) == ((4, 3), "reordering the input")


def test_reordering_keeps_the_matrix():
    class Given(SatEngine):
        def solve(self, task, budget, start):
            return Outcome(given, task.metric, self.name)

    draw, gains = random.Random(0), []
    for _ in range(100):
        given = Plan(tuple(random_cnots(draw, 6, 15, None)), tuple(range(6)))
        task = MatrixTask(matrix_of(given.cnots, 6))
        plan = Reordering(Given()).solve(task, Budget()).plan
        assert solves(task, plan)
        gains.append(given.cost(Metric.DEPTH) - plan.cost(Metric.DEPTH))
    assert min(gains) >= 0 and sum(gains) > 50
