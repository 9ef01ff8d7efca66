"""Running an outside planner once, within a budget."""

import re
from dataclasses import replace
from pathlib import Path

from cnot_core.budget import Budget
from cnot_core.processes import Ending, call_in_child, private_folder
from domains.plans import AnyTask
from domains.startup import start_quickly
from planning.external.answer import Run
from planning.external.planners import Planner

# A* fills any memory there is, so it is held to this unless the user sets a limit.
DEFAULT_MEMORY_MB = 4096


def run_planner(task: AnyTask, planner: Planner, budget: Budget) -> Run:
    """Raises InputError for a planner that cannot be used, and EngineError if it crashes."""
    budget = replace(budget, memory_mb=budget.memory_mb or DEFAULT_MEMORY_MB)
    with private_folder() as folder:
        log = folder / "planner.log"
        log.touch()
        call = call_in_child(_solve_in_worker, task, planner, log, budget=budget)
        run = call.value or Run(trouble=_TROUBLES[call.ending])
        if run.steps is None and planner.is_optimal_search:
            # A* announces each f value that it reaches, and no plan is cheaper than that.
            reached = re.findall(r"\] f = (\d+), ", log.read_text(errors="replace"))
            return replace(run, least_cost=max(map(int, reached), default=0))
    return run


_TROUBLES = {Ending.EXPIRED: "ran out of time", Ending.OUT_OF_MEMORY: "ran out of memory"}


def _solve_in_worker(task: AnyTask, planner: Planner, log: Path) -> Run:
    start_quickly()
    from planning.external.worker import solve  # unified-planning loads in the worker alone

    return solve(task, planner, log)
