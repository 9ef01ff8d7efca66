"""`search` and `auto`: the heuristic lowers the cost, and bounds and proofs rise to meet it."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from cnot_core.budget import Budget
from cnot_core.engine import MatrixEngine
from cnot_core.plan import Outcome, Plan
from cnot_core.task import MatrixTask, Metric, Variant
from plan_cnot.portfolio.choice import EngineChoice
from plan_cnot.portfolio.outcomes import is_settled, merged
from plan_cnot.portfolio.outside import Forgiving
from planning.exact.engine import DEFAULT_EFFORT, WIDEST, ExactSearch

# Efforts of the exact search, in matrices looked at.
GLANCE = 200_000  # finds the best plan for a small matrix sooner than any heuristic
_FIRST_TRY = 3_000_000
_WINDOW = 20_000

_ANY_MATRIX = 8  # on this many wires the exact search often needs no help
_FIRST_GUESS_SECONDS = 0.5
_SAT_WIRES, _SAT_LAYERS = 20, 12  # beyond these a formula is seldom decided


@dataclass(frozen=True)
class Combined:
    choice: EngineChoice
    among: int = 1  # with no deadline, this many matrices share the effort of one proof

    variants = frozenset(Variant)

    @property
    def name(self) -> str:
        return self.choice.name

    def solve(self, task: MatrixTask, budget: Budget, start: Plan | None = None) -> Outcome[Plan]:
        effort = max(GLANCE, DEFAULT_EFFORT // self.among)
        is_promising = task.size <= _ANY_MATRIX and not self.choice.heuristic
        first = min(_FIRST_TRY, effort) if is_promising else GLANCE
        best = ExactSearch(first).solve(task, budget.share(0.25), start)
        if not is_settled(best) and not self.choice.heuristic and task.size <= WIDEST:
            best = _shortened(
                task, budget.at_most(min(_FIRST_GUESS_SECONDS, budget.seconds_left / 5)), best
            )
            if not is_settled(best):
                exact = ExactSearch(effort if budget.deadline is None else None, trusts_start=True)
                best = self._proved(task, budget.share(0.7), best, exact)
            if budget.deadline is None:
                return best
        return best if is_settled(best) else _shortened(task, budget, best)

    def _proved(
        self, task: MatrixTask, budget: Budget, best: Outcome[Plan], exact: ExactSearch
    ) -> Outcome[Plan]:
        if not self._suits_sat(task, budget, best):
            return merged(best, exact.solve(task, budget, best.plan))
        from sat_bridge.engines import SatEngine

        settled = threading.Event()

        def attempt(engine: MatrixEngine, share: float) -> Outcome[Plan]:
            outcome = engine.solve(task, budget.share(share, jobs=1).until(settled), best.plan)
            if is_settled(outcome):
                settled.set()
            return outcome

        # Side by side, or on one core in turn.
        with ThreadPoolExecutor(budget.jobs) as pool:
            by_search = pool.submit(attempt, exact, 1.0 if budget.jobs > 1 else 0.3)
            by_sat = pool.submit(attempt, Forgiving(SatEngine(self.choice.sat_solver)), 1.0)
        return merged(merged(best, by_search.result()), by_sat.result())

    def _suits_sat(self, task: MatrixTask, budget: Budget, best: Outcome[Plan]) -> bool:
        """Layers are too many for the search to list, but make short formulas.

        By count the search is far ahead, on sparse matrices too. A solver's time cannot be
        foreseen, so it is called only under a deadline.
        """
        return (
            self.choice.name == "auto"
            and budget.deadline is not None
            and task.metric is Metric.DEPTH
            and task.size <= _SAT_WIRES
            and best.cost is not None
            and best.cost <= _SAT_LAYERS
        )


def _shortened(task: MatrixTask, budget: Budget, best: Outcome[Plan]) -> Outcome[Plan]:
    """Runs the heuristic until its budget is spent or it meets the bound."""
    from planning.matrix.engine import MatrixSearch

    if best.plan and budget.expired:
        return best
    met = threading.Event()

    def on_improvement(cost: int) -> None:
        budget.on_improvement(cost)
        # With no deadline, stopping would make the result depend on which thread came first.
        if cost <= best.lower_bound and budget.deadline is not None:
            met.set()

    watched = replace(budget.until(met), on_improvement=on_improvement)
    return merged(best, MatrixSearch(ExactSearch(_WINDOW)).solve(task, watched, best.plan))
