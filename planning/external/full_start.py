"""The calls that need all of unified-planning, which loads in their workers alone.

Workers are kept by module, so these never get one that started without its engines.
"""

from collections.abc import Iterator

from domains.plans import AnyTask
from domains.startup import start_quickly
from planning.external.answer import Limits, Run
from planning.external.downward import search
from planning.external.planners import Planner


def solve_by_engine(task: AnyTask, planner: Planner) -> Run:
    start_quickly()
    from planning.external.worker import solve

    return solve(task, planner)


def check_engine(planner: Planner) -> None:
    start_quickly()
    from planning.external.worker import require_engine

    require_engine(planner)


def solve_translated(task: AnyTask, planner: Planner, limits: Limits) -> Iterator[Run]:
    start_quickly()
    from planning.external.worker import translated_strips

    yield from search(translated_strips(task, planner), planner, limits)
