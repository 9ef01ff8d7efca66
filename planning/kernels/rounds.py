"""How long to anneal, and in rounds of what size. Work is counted as the beam counts it."""

import logging
import math
import time
from dataclasses import dataclass
from functools import partial
from typing import Protocol

from cnot_core.budget import Budget
from cnot_core.cost import Cost
from cnot_core.preset import Preset, Stage
from planning.kernels.goals import BY_COUNT, BY_DEPTH, FEWEST_CNOTS, Goal, Goals

_LONG_CIRCUIT = 300  # CNOTs


class Replanner(Protocol):
    """Holds a valid plan at all times."""

    @property
    def metric(self) -> Cost: ...

    @property
    def cnots(self) -> int: ...

    @property
    def key(self) -> tuple[int, int]: ...

    def count_and_depth(self) -> tuple[float, int]: ...

    def run_round(self, goal: Goal, work: int, budget: Budget) -> None: ...


@dataclass(frozen=True)
class Pace:
    """Work for each CNOT."""

    first_round: int
    longest_round: int
    normal: int  # in all, at normal effort
    past_long: int  # the same, for the CNOTs of a long circuit after its first few hundred
    patience: int  # fruitless work after which to give up, for the square of the CNOTs

    def normal_work(self, cnots: int) -> int:
        first = min(cnots, _LONG_CIRCUIT)
        return self.normal * first + self.past_long * (cnots - first)


@dataclass(frozen=True)
class _Annealing:
    replanner: Replanner
    pace: Pace
    floor: int  # a lower bound on its CNOTs
    work: float  # for all stages
    patience: float

    @property
    def cost(self) -> int:
        return self.replanner.key[0]


def run_rounds(
    replanner: Replanner,
    pace: Pace,
    budget: Budget,
    effort: float | None = None,
    floor: int = 0,
    goals: Goals = (),
) -> None:
    """`effort` multiplies the budget's work, and holds under a deadline too; None is all that the
    budget allows. `floor` is a lower bound on `replanner.cnots`.
    Without `goals`, the metric decides them.
    """
    if effort is None:
        effort = math.inf if budget.is_timed else 1.0
    effort *= budget.effort
    work = effort * pace.normal_work(max(1, replanner.cnots))
    annealing = _Annealing(replanner, pace, floor, work, pace.patience * max(1.0, budget.effort))
    stages = tuple(
        Stage(goal.name, partial(_rounds, goal, share), share, reports_progress=True)
        for goal, share in goals or (BY_DEPTH if replanner.metric.by_depth else BY_COUNT)
    )
    Preset[_Annealing, _Annealing]("annealing", stages).run(annealing, budget, logging.DEBUG)


def _rounds(goal: Goal, share: float, annealing: _Annealing, budget: Budget) -> _Annealing:
    """Runs ever longer rounds, so that a short limit is used well too."""
    replanner, pace, started = annealing.replanner, annealing.pace, time.monotonic()
    spent = last_gain = 0
    best = goal.rank_of(*replanner.count_and_depth())
    per_cnot = pace.first_round
    while (cnots := replanner.cnots) and not budget.expired:
        if spent - last_gain > max(share * annealing.patience * cnots**2, 3 * last_gain):
            break
        wanted = per_cnot * cnots
        left = share * annealing.work - spent
        if spent and budget.deadline:
            left = min(left, spent / (time.monotonic() - started) * budget.seconds_left)
        if left < pace.first_round * cnots and spent:
            break
        size = int(max(1, min(wanted, left)))
        budget.on_search()
        replanner.run_round(goal, size, budget)
        spent += size
        if (rank := goal.rank_of(*replanner.count_and_depth())) < best:
            best, last_gain = rank, spent
        per_cnot = min(pace.longest_round, per_cnot * 3 // 2)
        budget.on_improvement(annealing.cost)
        if goal is FEWEST_CNOTS and replanner.cnots <= annealing.floor:
            break
    return annealing
