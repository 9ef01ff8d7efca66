"""Annealing in rounds: toward which objectives, of what size, and until when."""

import logging
import math
import time
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from cnot_core.budget import Budget
from cnot_core.preset import Preset, Stage
from planning.annealing.annealer import Annealer
from planning.annealing.objectives import FEWEST_CNOTS, Objective

A = TypeVar("A", bound=Annealer)


@dataclass(frozen=True)
class _Annealing:
    annealer: Annealer
    floor: int  # a lower bound on its CNOTs
    work: float  # for all stages
    patience: float

    @property
    def cost(self) -> int:
        return self.annealer.cost


def anneal_for(annealer: A, work: float, budget: Budget) -> A:
    """In place. It reports its progress, unless `budget` is a share."""
    if work and not budget.expired:
        effort = work / annealer.pace.normal_work(max(1, annealer.cnots))
        run_rounds(annealer, replace(budget, work=effort))
    return annealer


def run_rounds(
    annealer: Annealer, budget: Budget, effort: float | None = None, floor: int = 0
) -> None:
    """`effort` multiplies the budget's work, and holds under a deadline too; None is all that the
    budget allows. `floor` is a lower bound on `annealer.cnots`.
    """
    if effort is None:
        effort = math.inf if budget.is_timed else 1.0
    work = effort * budget.effort * annealer.pace.normal_work(max(1, annealer.cnots))
    annealing = _Annealing(annealer, floor, work, annealer.pace.patience * max(1.0, budget.effort))
    stages = tuple(
        Stage(objective.name, partial(_rounds, objective, share), share, reports_progress=True)
        for objective, share in annealer.objectives
    )
    Preset[_Annealing, _Annealing]("annealing", stages).run(annealing, budget, logging.DEBUG)


def _rounds(
    objective: Objective, share: float, annealing: _Annealing, budget: Budget
) -> _Annealing:
    """Runs ever longer rounds, so that a short limit is used well too."""
    annealer, pace, started = annealing.annealer, annealing.annealer.pace, time.monotonic()
    spent = last_gain = 0
    best = objective.rank_of(*annealer.count_and_depth())
    per_cnot = pace.first_round
    while (cnots := annealer.cnots) and not budget.expired:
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
        annealer.run_round(objective, size, budget)
        spent += size
        if (rank := objective.rank_of(*annealer.count_and_depth())) < best:
            best, last_gain = rank, spent
        per_cnot = min(pace.longest_round, per_cnot * 3 // 2)
        budget.on_improvement(annealing.cost)
        if objective is FEWEST_CNOTS and annealer.cnots <= annealing.floor:
            break
    return annealing
