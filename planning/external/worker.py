"""One call of a planner through unified-planning, in a worker process.

A worker has a private working folder and serves one call at a time. So two runs share neither
unified-planning's global environment nor Fast Downward's `output.sas`.
"""

import re
from pathlib import Path

from unified_planning.engines import Engine, PlanGenerationResult
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.environment import get_environment
from unified_planning.model import Problem

from cnot_core.errors import EngineError, InputError
from cnot_core.task import MatrixTask
from domains.plans import AnyTask
from domains.problems import task_problem
from domains.steps import steps_cost, steps_of
from planning.external.answer import Run
from planning.external.planners import FAST_DOWNWARD, Planner

_TROUBLES = {
    Status.UNSOLVABLE_PROVEN: "found no plan",
    Status.UNSOLVABLE_INCOMPLETELY: "found no plan",
    Status.TIMEOUT: "ran out of time",
    Status.MEMOUT: "ran out of memory",
}
# Exit codes of Fast Downward and its relatives that unified-planning does not tell from a crash.
_BAD_OPTIONS, _OUT_OF_MEMORY = ("33", "34", "36"), ("20", "22", "24", "-9")


def solve(task: AnyTask, planner: Planner, log: Path) -> Run:
    with _engine(planner) as engine, log.open("w", buffering=1) as stream:
        result = engine.solve(_problem(task, planner, engine), output_stream=stream)
    if result.plan is None:
        return _without_plan(result, planner)
    steps = steps_of(result.plan)
    is_optimal = planner.is_optimal_search or result.status is Status.SOLVED_OPTIMALLY
    return Run(steps, least_cost=steps_cost(steps) if is_optimal else 0)


def _engine(planner: Planner) -> Engine:
    environment = get_environment()
    environment.credits_stream = None
    factory = environment.factory
    names = [n for n in factory.engines if "[" not in n and factory.engine(n).is_oneshot_planner()]
    if planner.engine in names:
        options = {"fast_downward_search_config": planner.search} if planner.search else {}
        return factory.OneshotPlanner(name=planner.engine, params=options)
    if planner.engine == FAST_DOWNWARD:
        raise InputError(
            "Fast Downward is not installed: run `pip install up-fast-downward` (there is no "
            "wheel for Linux on ARM), or choose another --planner or --engine"
        )
    raise InputError(
        f"--planner {planner.engine!r} is neither a Fast Downward search, such as "
        f"'astar(lmcut())', nor an installed planner ({', '.join(sorted(names)) or 'none'})"
    )


def _problem(task: AnyTask, planner: Planner, engine: Engine) -> Problem:
    """The first of the task's problems that the planner takes."""
    problem = task_problem(task)
    if engine.supports(problem.kind) and not planner.needs_strips:
        return problem
    if not isinstance(task, MatrixTask):
        raise InputError(
            f"the planner ({planner.label}) cannot take a whole circuit, whose model has "
            "conditional effects and action costs: use --scope slices with `optimize`"
        )
    problem = task_problem(task, strips=True)
    if not engine.supports(problem.kind):
        raise InputError(f"the planner ({planner.label}) does not take STRIPS with action costs")
    return problem


def _without_plan(result: PlanGenerationResult, planner: Planner) -> Run:
    if result.status in _TROUBLES:
        is_complete = planner.is_optimal_search and result.status is Status.UNSOLVABLE_INCOMPLETELY
        is_proved = result.status is Status.UNSOLVABLE_PROVEN and "bound" not in str(planner.search)
        return Run(unsolvable=is_complete or is_proved, trouble=_TROUBLES[result.status])
    printed = [message.message.strip() for message in result.log_messages or ()]
    code = "".join(re.findall(r"exit code: (-?\d+)", "\n".join(printed))[-1:])
    if code in _OUT_OF_MEMORY:
        return Run(trouble=_TROUBLES[Status.MEMOUT])
    complaint = _complaint(printed)
    if code in _BAD_OPTIONS or result.status is Status.UNSUPPORTED_PROBLEM:
        raise InputError(f"--planner {planner.search or planner.engine!r} is refused: {complaint}")
    raise EngineError(
        f"the planner ({planner.label}) crashed{code and f' with exit code {code}'}: {complaint}"
    )


def _complaint(printed: list[str]) -> str:
    """The last thing that it said, but for the notes on usage that follow an error."""
    text = next((text for text in reversed(printed) if text), "it printed nothing")
    lines = re.split(r"(?im)^\s*usage", text)[0].strip().splitlines() or [text]
    return " ".join(lines[-1].split())[:200]
