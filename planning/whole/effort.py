"""How long to go on, and in rounds of what size. Work is counted as the beam counts it."""

import math
import time
from collections.abc import Iterator

from cnot_core.budget import Budget
from cnot_core.task import Metric
from planning.whole.goals import FEWEST_CNOTS, LEAST_DEPTH, TIES_BY_DEPTH, Goal
from planning.whole.replanner import Replanner

# Work for each CNOT. One core does about 15 million a second.
_FIRST_ROUND, _LONGEST_ROUND, _WITHOUT_DEADLINE = 500, 600_000, 400_000
_LONG_CIRCUIT = 300  # CNOTs; those past it get a twentieth of the work, unless there is a deadline
_PATIENCE = 100_000  # fruitless work after which to give up, for the square of the CNOTs

# The goals for each metric, in order, with their shares of the work.
_PHASES = {
    Metric.COUNT: ((FEWEST_CNOTS, 0.95), (TIES_BY_DEPTH, 0.05)),
    Metric.DEPTH: ((FEWEST_CNOTS, 0.2), (LEAST_DEPTH, 0.8)),
}


def run_rounds(replanner: Replanner, budget: Budget, effort: float | None, floor: int) -> None:
    """`effort` is as for `WholeSearch`; `floor` is a lower bound on `replanner.cnots`."""
    cnots = replanner.cnots
    if effort is None:
        effort = math.inf if budget.deadline else 1.0
    work = effort * _WITHOUT_DEADLINE * min(cnots, _LONG_CIRCUIT + (cnots - _LONG_CIRCUIT) / 20)
    left = 1.0
    for goal, share in _PHASES[replanner.metric]:
        part = budget.share(min(1.0, share / left))
        left -= share
        for _ in _rounds(replanner, goal, share, share * work, part):
            budget.on_improvement(replanner.key[0])
            if goal is FEWEST_CNOTS and replanner.cnots <= floor:
                break


def _rounds(
    replanner: Replanner, goal: Goal, share: float, work: float, budget: Budget
) -> Iterator[None]:
    """Run ever longer rounds, pausing after each, so that a short limit is used well too."""
    started = time.monotonic()
    spent = last_gain = 0
    best = goal.rank_of(*replanner.count_and_depth())
    per_cnot = _FIRST_ROUND
    while (cnots := replanner.cnots) and not budget.expired:
        if spent - last_gain > max(share * _PATIENCE * cnots**2, 3 * last_gain):
            return
        wanted = per_cnot * cnots
        left = work - spent
        if spent and budget.deadline:
            left = min(left, spent / (time.monotonic() - started) * budget.seconds_left)
        if left < _FIRST_ROUND * cnots and spent:
            return
        size = int(max(1, min(wanted, left)))
        replanner.run_round(goal, size, budget)
        spent += size
        if (rank := goal.rank_of(*replanner.count_and_depth())) < best:
            best, last_gain = rank, spent
        per_cnot = min(_LONGEST_ROUND, per_cnot * 3 // 2)
        yield
