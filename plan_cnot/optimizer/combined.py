"""`search` and `auto`: the heuristic lowers the cost, and bounds and proofs rise to meet it."""

import logging
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

from cnot_core.budget import Budget
from cnot_core.engine import MatrixEngine
from cnot_core.plan import Outcome, Plan
from cnot_core.preset import Preset, Stage
from cnot_core.task import MatrixTask
from plan_cnot.optimizer.outcomes import best_of, is_settled
from plan_cnot.optimizer.outside import FaultTolerant
from planning.exact.engine import DEFAULT_EFFORT, WIDEST, ExactSearch

# Efforts of the exact search, in matrices looked at.
GLANCE = 200_000  # finds the best plan for a small matrix sooner than any heuristic
_FIRST_TRY = 3_000_000
_WINDOW = 20_000

_ANY_MATRIX = 8  # on this many wires the exact search often needs no help
_FIRST_GUESS_SECONDS = 0.5
_SAT_WIRES, _SAT_LAYERS = 20, 12  # beyond these a formula is seldom decided
_AHEAD_OF_SAT = 0.3  # the exact search's part of a proof's time, where the two share one core


@dataclass(frozen=True)
class MatrixPortfolio:
    heuristic: bool = False  # spend no effort on proof
    sat_solver: str | None = None
    uses_sat: bool = False
    among: int = 1  # this many matrices share the work of one proof

    name = "search"

    def solve(self, task: MatrixTask, budget: Budget, start: Plan | None = None) -> Outcome[Plan]:
        search = _Search(self, task, Outcome(start, task.metric, self.name))
        return _PRESET.run(search, budget, logging.INFO if self.among == 1 else logging.DEBUG).best


@dataclass(frozen=True)
class _Search:
    options: MatrixPortfolio
    task: MatrixTask
    best: Outcome[Plan]

    @property
    def cost(self) -> int | None:
        return self.best.cost

    def proof_effort(self, budget: Budget) -> int:
        return max(GLANCE, int(DEFAULT_EFFORT * budget.effort) // self.options.among)

    def may_prove(self, budget: Budget) -> bool:
        return not (is_settled(self.best) or self.options.heuristic or self.task.size > WIDEST)

    def may_shorten(self, budget: Budget) -> bool:
        """Fixed work would only repeat the first guess."""
        return not is_settled(self.best) and (budget.is_timed or not self.may_prove(budget))

    def tried_exactly(self, budget: Budget) -> "_Search":
        is_promising = self.task.size <= _ANY_MATRIX and not self.options.heuristic
        effort = min(_FIRST_TRY, self.proof_effort(budget)) if is_promising else GLANCE
        return replace(self, best=ExactSearch(effort).solve(self.task, budget, self.best.plan))

    def guessed(self, budget: Budget) -> "_Search":
        return self.shortened(budget.at_most(_FIRST_GUESS_SECONDS) if budget.is_timed else budget)

    def shortened(self, budget: Budget) -> "_Search":
        """Runs the heuristic until its budget is spent or it meets the bound."""
        from planning.matrix.engine import MatrixSearch

        if self.best.plan and budget.expired:
            return self
        met = threading.Event()

        def on_improvement(cost: int) -> None:
            budget.on_improvement(cost)
            # With fixed work, stopping would make the result depend on which thread came first.
            if cost <= self.best.lower_bound and budget.is_timed:
                met.set()

        watched = replace(budget.until(met), on_improvement=on_improvement)
        found = MatrixSearch(ExactSearch(_WINDOW)).solve(self.task, watched, self.best.plan)
        return replace(self, best=best_of(self.best, found))

    def proved(self, budget: Budget) -> "_Search":
        task, best = self.task, self.best
        effort = None if budget.is_timed else self.proof_effort(budget)
        exact = ExactSearch(effort, trusts_start=True)
        if not self._suits_sat(budget):
            return replace(self, best=best_of(best, exact.solve(task, budget, best.plan)))
        from sat_bridge.engines import SatEngine

        settled = threading.Event()

        def attempt(engine: MatrixEngine, share: float) -> Outcome[Plan]:
            outcome = engine.solve(task, budget.share(share, jobs=1).until(settled), best.plan)
            if is_settled(outcome):
                settled.set()
            return outcome

        # Side by side, or on one core in turn.
        with ThreadPoolExecutor(budget.jobs) as pool:
            by_search = pool.submit(attempt, exact, 1.0 if budget.jobs > 1 else _AHEAD_OF_SAT)
            by_sat = pool.submit(attempt, FaultTolerant(SatEngine(self.options.sat_solver)), 1.0)
        return replace(self, best=best_of(best_of(best, by_search.result()), by_sat.result()))

    def _suits_sat(self, budget: Budget) -> bool:
        """Layers are too many for the search to list, but make short formulas.

        By count the search is far ahead, on sparse matrices too. A solver's work cannot be
        foreseen, so it is called only where the clock decides.
        """
        return (
            self.options.uses_sat
            and budget.is_timed
            and self.task.metric.by_depth
            and self.task.size <= _SAT_WIRES
            and self.cost is not None
            and self.cost <= _SAT_LAYERS
        )


_HEURISTIC = partial(Stage, work=1, reports_progress=True)
_PRESET = Preset[_Search, _Search](
    "matrix",
    (
        Stage("exact search", _Search.tried_exactly, 0.25, work=1),
        _HEURISTIC("first guess", _Search.guessed, 0.15, when=_Search.may_prove),
        Stage("proof", _Search.proved, 0.42, work=1, when=_Search.may_prove),
        _HEURISTIC("heuristic search", _Search.shortened, 0.18, when=_Search.may_shorten),
    ),
)
