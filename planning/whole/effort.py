"""How long to go on, and in rounds of what size. Work is counted as the beam counts it."""

import logging
import math
import time
from dataclasses import dataclass
from functools import partial

from cnot_core.budget import Budget
from cnot_core.preset import Preset, Stage
from planning.kernels.goals import FEWEST_CNOTS, LEAST_DEPTH, TIES_BY_DEPTH, Goal
from planning.whole.replanner import Replanner

# Work for each CNOT. One core does about 15 million a second.
_FIRST_ROUND, _LONGEST_ROUND, _NORMAL_WORK = 500, 600_000, 400_000
_LONG_CIRCUIT = 300  # CNOTs; those past it get a twentieth of the work
_PATIENCE = 100_000  # fruitless work after which to give up, for the square of the CNOTs


@dataclass(frozen=True)
class _Annealing:
    replanner: Replanner
    floor: int  # a lower bound on its CNOTs
    work: float  # for all stages
    patience: float

    @property
    def cost(self) -> int:
        return self.replanner.key[0]


def run_rounds(replanner: Replanner, budget: Budget, effort: float | None, floor: int) -> None:
    """`effort` is as for `WholeSearch`; `floor` is a lower bound on `replanner.cnots`."""
    cnots = replanner.cnots
    if effort is None:
        effort = math.inf if budget.is_timed else 1.0
    effort *= budget.effort
    work = effort * _NORMAL_WORK * min(cnots, _LONG_CIRCUIT + (cnots - _LONG_CIRCUIT) / 20)
    annealing = _Annealing(replanner, floor, work, _PATIENCE * max(1.0, budget.effort))
    preset = _BY_DEPTH if replanner.metric.by_depth else _BY_COUNT
    preset.run(annealing, budget, logging.DEBUG)


def _rounds(goal: Goal, share: float, annealing: _Annealing, budget: Budget) -> _Annealing:
    """Runs ever longer rounds, so that a short limit is used well too."""
    replanner, started = annealing.replanner, time.monotonic()
    spent = last_gain = 0
    best = goal.rank_of(*replanner.count_and_depth())
    per_cnot = _FIRST_ROUND
    while (cnots := replanner.cnots) and not budget.expired:
        if spent - last_gain > max(share * annealing.patience * cnots**2, 3 * last_gain):
            break
        wanted = per_cnot * cnots
        left = share * annealing.work - spent
        if spent and budget.deadline:
            left = min(left, spent / (time.monotonic() - started) * budget.seconds_left)
        if left < _FIRST_ROUND * cnots and spent:
            break
        size = int(max(1, min(wanted, left)))
        budget.on_search()
        replanner.run_round(goal, size, budget)
        spent += size
        if (rank := goal.rank_of(*replanner.count_and_depth())) < best:
            best, last_gain = rank, spent
        per_cnot = min(_LONGEST_ROUND, per_cnot * 3 // 2)
        budget.on_improvement(annealing.cost)
        if goal is FEWEST_CNOTS and replanner.cnots <= annealing.floor:
            break
    return annealing


def _toward(name: str, goal: Goal, share: float) -> Stage[_Annealing, _Annealing]:
    return Stage(name, partial(_rounds, goal, share), share, reports_progress=True)


_BY_COUNT = Preset[_Annealing, _Annealing](
    "annealing",
    (_toward("fewest CNOTs", FEWEST_CNOTS, 0.95), _toward("ties by depth", TIES_BY_DEPTH, 0.05)),
)
_BY_DEPTH = Preset[_Annealing, _Annealing](
    "annealing",
    (_toward("fewest CNOTs", FEWEST_CNOTS, 0.2), _toward("least depth", LEAST_DEPTH, 0.8)),
)
