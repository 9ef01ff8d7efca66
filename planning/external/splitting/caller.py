"""The planner as the parts of a split task call it."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TypeVar

from cnot_core.budget import Budget
from cnot_core.errors import EngineError
from cnot_core.gf2 import Cnot, apply_cnots
from cnot_core.plan import NO_RUNS
from cnot_core.task import SubgoalTask
from domains.plans import AnyTask
from domains.steps import Step, number
from planning.external.answer import Cutoffs, PlannerRun
from planning.external.planners import FAST_DOWNWARD, Planner
from planning.external.runs import run_planner

_NAMED_SECONDS = 2.0  # of CPU time for one call of a planner that the user named
_SUBGOAL_SECONDS, _WINDOW_SECONDS = 10.0, 0.1
# By work, a window's plan counts only if it took so few expansions that any machine finds it.
_WINDOW_EXPANSIONS, _SECONDS_FOR_THOSE = 4000, 0.3
_GREEDY = "eager_greedy([goalcount()])"

Item = TypeVar("Item")
Result = TypeVar("Result")


class Caller:
    """Counts the calls. May be used from several threads."""

    def __init__(self, named: Planner | None) -> None:
        """Without a `named` planner, each kind of part brings its own search for Fast Downward."""
        self.named, self.runs = named, NO_RUNS
        self.subgoals = self.windows = 0
        self.unplanned = 0  # subgoals for which the planner gave no plan
        self._lock = threading.Lock()

    def reach(
        self,
        task: SubgoalTask,
        plain: list[Cnot],
        budget: Budget,
        search: str = _GREEDY,
        seconds: float = math.inf,
    ) -> list[Cnot]:
        """The planner's CNOTs, or else the `plain` ones, so that there is always a circuit.

        An anytime `search` goes on for so many `seconds`.
        """
        if not plain:
            return plain
        steps = self._run(task, budget, search, Cutoffs(_SUBGOAL_SECONDS, seconds)).steps
        with self._lock:
            self.subgoals += 1
            self.unplanned += steps is None
        if steps is None:
            return plain
        pairs = (step.arguments for step in steps if step.action == "cnot")
        cnots = [(number(control), number(target)) for control, target in pairs]
        is_allowed = all(task.allows(*cnot) for cnot in cnots)
        if not is_allowed or apply_cnots(task.start, cnots) != task.rows:
            raise EngineError("the plan does not reach its subgoal")
        return cnots

    def skip(self, subgoals: int) -> None:
        """There was no time even to pose them."""
        with self._lock:
            self.subgoals += subgoals
            self.unplanned += subgoals

    def replan(self, task: AnyTask, budget: Budget, search: str) -> list[Step] | None:
        cutoffs = Cutoffs(_WINDOW_SECONDS if budget.is_timed else _SECONDS_FOR_THOSE)
        run = self._run(task, budget, search, cutoffs)
        with self._lock:
            self.windows += run.runs.calls
        is_fair = budget.is_timed or self.named or (run.runs.expansions or 0) <= _WINDOW_EXPANSIONS
        return run.steps if is_fair else None

    def account(self, calls: int) -> str:
        """For the report. `calls` include those of attempts that were given up."""
        parts = (("subgoal", self.subgoals - self.unplanned), ("window", self.windows))
        label = self.named.label if self.named else "Fast Downward"
        done = " and ".join(_counted(count, noun) for noun, count in parts if count)
        planned = [f"{label}, on {done} in {_counted(calls, 'call')}"] if done else []
        plain = f"plain elimination, on {_counted(self.unplanned, 'subgoal')} left unsolved"
        return "; ".join(planned + [plain] * bool(self.unplanned)) or "splitting the task"

    def _run(self, task: AnyTask, budget: Budget, search: str, cutoffs: Cutoffs) -> PlannerRun:
        planner = self.named or Planner(FAST_DOWNWARD, search)
        run = run_planner(task, planner, budget, Cutoffs(_NAMED_SECONDS) if self.named else cutoffs)
        with self._lock:
            self.runs += run.runs
        return run


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def side_by_side(
    work: Callable[[Item, Budget], Result], items: Sequence[Item], budget: Budget
) -> list[Result]:
    """On the budget's cores, which share its memory."""
    workers, failed = min(budget.jobs, len(items)), threading.Event()
    memory_mb = budget.memory_mb and max(1, budget.memory_mb // workers)
    each = replace(budget.until(failed), memory_mb=memory_mb, jobs=budget.jobs // workers)
    with ThreadPoolExecutor(workers) as pool:
        try:
            return list(pool.map(lambda item: work(item, each), items))
        except BaseException:
            failed.set()  # or else the pool would wait for all the others
            raise
