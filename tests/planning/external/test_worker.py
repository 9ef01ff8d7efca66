"""The workers' failures, in this process, with programs that stand in for broken planners."""

import pytest
from unified_planning.engines import Engine, PlanGenerationResult, PlanGenerationResultStatus
from unified_planning.engines.mixins import OneshotPlannerMixin
from unified_planning.environment import get_environment
from unified_planning.model import ProblemKind

from cnot_core.cost import Metric
from cnot_core.errors import EngineError, InputError
from cnot_core.plan import Plan
from cnot_core.task import MatrixTask
from domains.steps import matrix_plan, sequential_plan
from domains.strips import strips_steps
from planning.external import downward, planners
from planning.external.answer import NO_CUTOFFS
from planning.external.planners import planner_named
from planning.external.runs import require_planner
from planning.external.worker import solve

pytest.importorskip("up_fast_downward")
TASK, PLAN = MatrixTask((1, 3)), Plan(((0, 1),), (0, 1))


def search_with(script, monkeypatch, tmp_path):
    program = tmp_path / "downward"
    program.write_text(f"#!/bin/sh\n{script}")
    program.chmod(0o755)
    monkeypatch.setattr(downward, "search_program", lambda: program)
    return list(downward.search("", planner_named(None), NO_CUTOFFS))[-1]


def test_a_crash_is_named(monkeypatch, tmp_path):
    with pytest.raises(EngineError, match="crashed with exit code -11: Segmentation fault"):
        search_with("echo Segmentation fault >&2; kill -SEGV $$", monkeypatch, tmp_path)


@pytest.mark.parametrize("script", ["exit 22", "kill -KILL $$"])
def test_running_out_of_memory_is_no_crash(script, monkeypatch, tmp_path):
    run = search_with(script, monkeypatch, tmp_path)
    assert (run.steps, run.unsolvable, run.trouble) == (None, False, "ran out of memory")


def test_a_missing_fast_downward_is_explained(monkeypatch):
    monkeypatch.setattr(planners, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install up-fast-downward"):
        require_planner.__wrapped__(None)


def test_an_unknown_planner_lists_the_known():
    with pytest.raises(InputError, match=r"installed planner \(fast-downward, "):
        solve(TASK, planner_named("lamma"))


class WithoutCosts(Engine, OneshotPlannerMixin):
    """Takes what Pyperplan takes, and knows the shortest plan of TASK."""

    name = "without-costs"
    task = TASK

    def __init__(self):
        Engine.__init__(self)
        OneshotPlannerMixin.__init__(self)

    @staticmethod
    def supported_kind():
        return ProblemKind(["ACTION_BASED", "FLAT_TYPING", "PLAN_LENGTH"], version=2)

    @staticmethod
    def supports(kind):
        return kind <= WithoutCosts.supported_kind()

    def _solve(self, problem, heuristic=None, timeout=None, output_stream=None):
        plan = sequential_plan(problem, strips_steps(self.task, PLAN))
        return PlanGenerationResult(PlanGenerationResultStatus.SOLVED_OPTIMALLY, plan, self.name)


@pytest.mark.parametrize(("metric", "proved"), [(Metric.COUNT, 1), (Metric.DEPTH, 0)])
def test_a_planner_without_action_costs_proves_only_counts(metric, proved, monkeypatch):
    task = MatrixTask(TASK.rows, metric=metric)
    monkeypatch.setattr(WithoutCosts, "task", task)
    monkeypatch.setitem(get_environment().factory._engines, WithoutCosts.name, WithoutCosts)
    run = solve(task, planner_named(WithoutCosts.name))
    assert (matrix_plan(task, run.steps), run.least_cost) == (PLAN, proved)
