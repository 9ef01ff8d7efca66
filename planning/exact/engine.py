"""The compiled exact planner: the limit on the cost rises until a plan fits."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

from cnot_core.bound import Bound, Evidence
from cnot_core.budget import Budget
from cnot_core.cost import Metric
from cnot_core.layout import Layout
from cnot_core.plan import Outcome, Plan
from cnot_core.task import MatrixTask
from planning.bounds import is_solvable, lower_bound
from planning.exact.prover import OutOfEffort, Prover

WIDEST = 32
DEFAULT_EFFORT = 100_000_000
_WORK_PER_SECOND = 10_000_000  # generous: it only tells what is hopeless
_TRUSTED_WORK = 200_000  # below this, the work so far says little about the rest
_TIE_EFFORT = 20_000
_COUNTING_SHARE = 0.25  # of a search by depth, for the fewest CNOTs
_METHOD = "exact search"


@dataclass(frozen=True)
class ExactSearch:
    """Gives an optimal plan, or else the start with the bound that it got to.

    `effort` is in matrices looked at, a few million a second; by default the budget decides.
    With `trusts_start`, the start is taken to be near the optimum, and the
    search ends as soon as it is clear that it cannot get that far. On more than WIDEST wires
    there are only the instant bounds.
    """

    effort: int | None = None
    trusts_start: bool = False

    name = "search"

    def solve(self, task: MatrixTask, budget: Budget, start: Plan | None = None) -> Outcome[Plan]:
        if start is None and not is_solvable(task):
            return Outcome(None, task.metric, self.name, unsolvable=True)
        bound = lower_bound(task)
        best = Outcome(start, task.metric, self.name, bound, "the input" if start else "")
        if bound.value == 0:
            wires = tuple(row.bit_length() - 1 for row in task.rows)
            return _offered(best, Plan((), Layout(wires)))
        if task.size > WIDEST:
            return best
        effort = self.effort or (math.inf if budget.is_timed else DEFAULT_EFFORT * budget.effort)
        fewest_cnots = 0
        if task.metric.by_depth:
            # The fewest CNOTs are much easier to find, and are seldom far from the least depth.
            shortest = replace(self, effort=int(min(effort, DEFAULT_EFFORT / 10) / 4) + 1).solve(
                replace(task, metric=Metric.COUNT), budget.share(_COUNTING_SHARE), start
            )
            best, fewest_cnots = _offered(best, shortest.plan), shortest.lower_bound
        prover = Prover(task, budget, effort)
        best = self._raise_bound(best, prover)
        return _break_tie(best, prover, fewest_cnots) if best.cost == best.lower_bound else best

    def _raise_bound(self, best: Outcome[Plan], prover: Prover) -> Outcome[Plan]:
        task, effort = prover.task, prover.effort
        with suppress(OutOfEffort):
            while (limit := best.lower_bound) != best.cost:
                if self.trusts_start and best.cost is not None:
                    prover.effort = _effort_for_limit(prover, effort, best.cost - 1 - limit)
                if task.metric.by_depth:
                    plan = prover.plan_within(limit * (task.size // 2), limit)
                else:
                    plan = prover.plan_within(limit)
                if plan is None:
                    best = replace(best, bound=Bound(limit + 1, Evidence.EXHAUSTION, _METHOD))
                best = _offered(best, plan)
        prover.effort = effort
        return best


def _effort_for_limit(prover: Prover, effort: float, limits_after: int) -> float:
    """If the work has reached this and so many limits remain, the proof cannot be finished."""
    affordable = min(effort, prover.work + prover.budget.seconds_left * _WORK_PER_SECOND)
    least_growth = 2 if prover.task.coupling else 3  # of the work, from one limit to the next
    return min(effort, max(_TRUSTED_WORK, affordable * least_growth**-limits_after))


def _break_tie(best: Outcome[Plan], prover: Prover, fewest_cnots: int) -> Outcome[Plan]:
    """Lowers the other metric, for about as long as the proof took; by depth, for longer."""
    by_count = not best.metric.by_depth
    allowed = max(_TIE_EFFORT, prover.work // 4) if by_count else 100 * _TIE_EFFORT + prover.work
    prover.effort = min(prover.effort, prover.work + allowed)
    with suppress(OutOfEffort):
        while best.plan:
            count, depth = best.plan.key(Metric.COUNT)
            if by_count and count <= (depth - 1) * (prover.task.size // 2):
                plan = prover.plan_within(count, depth - 1)
            elif not by_count and count > fewest_cnots:
                plan = prover.plan_within(count - 1, depth)
            else:
                break
            if plan is None:
                break
            best = _offered(best, plan)
    return best


def _offered(best: Outcome[Plan], plan: Plan | None) -> Outcome[Plan]:
    if plan is None or (best.plan and best.plan.key(best.metric) <= plan.key(best.metric)):
        return best
    return replace(best, plan=plan, found_by=_METHOD)
