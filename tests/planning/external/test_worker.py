"""The worker's failures, in this process, with planners that stand in for broken ones."""

import sys

import pytest
from unified_planning.environment import get_environment

from cnot_core.errors import EngineError, InputError
from cnot_core.task import MatrixTask
from planning.external.planners import planner_named
from planning.external.worker import solve

fast_downward = pytest.importorskip("up_fast_downward")
TASK = MatrixTask((1, 3))


def solve_with(script, monkeypatch, tmp_path):
    command = [sys.executable, "-c", script]
    monkeypatch.setattr(fast_downward.FastDownwardPDDLPlanner, "_get_cmd", lambda *_: command)
    return solve(TASK, planner_named(None), tmp_path / "log")


def test_a_crash_is_named(monkeypatch, tmp_path):
    script = """if True:
        import sys
        print("search exit code: -11")
        print("Segmentation fault", file=sys.stderr)
        sys.exit(-11)"""
    with pytest.raises(EngineError, match="crashed with exit code -11: Segmentation fault"):
        solve_with(script, monkeypatch, tmp_path)


@pytest.mark.parametrize("code", [22, -9])
def test_running_out_of_memory_is_no_crash(code, monkeypatch, tmp_path):
    script = f"print('search exit code: {code}'); raise SystemExit({code})"
    run = solve_with(script, monkeypatch, tmp_path)
    assert (run.steps, run.unsolvable, run.trouble) == (None, False, "ran out of memory")


def test_a_missing_fast_downward_is_explained(monkeypatch, tmp_path):
    monkeypatch.delitem(get_environment().factory._engines, "fast-downward")
    with pytest.raises(InputError, match="pip install up-fast-downward"):
        solve(TASK, planner_named(None), tmp_path / "log")


def test_an_unknown_planner_lists_the_known(tmp_path):
    with pytest.raises(InputError, match=r"installed planner \(fast-downward, "):
        solve(TASK, planner_named("lamma"), tmp_path / "log")
