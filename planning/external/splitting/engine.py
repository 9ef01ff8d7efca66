"""Satisficing planning at any size."""

import math
import time
from dataclasses import replace
from itertools import starmap

from cnot_core.budget import Budget
from cnot_core.circuit.operations import Circuit, cnot
from cnot_core.plan import NO_RUNS, CircuitPlan, Outcome, Plan, PlannerRuns
from cnot_core.task import CircuitTask, MatrixTask
from planning.bounds import is_solvable, lower_bound
from planning.bounds.whole_circuit import whole_circuit_bound
from planning.external.planners import Planner
from planning.external.splitting.caller import Caller
from planning.external.splitting.improving import improved
from planning.external.splitting.trees import by_trees
from planning.external.splitting.triangles import by_triangles

_NAME = "planner"
_SUBGOALS_SHARE = 0.7  # of the time; the first attempt may take all of it
_HOPELESS = 1.3  # times the cost of the circuit that came with the matrix


def split_matrix(
    task: MatrixTask, named: Planner | None, budget: Budget, start: Plan | None
) -> Outcome[Plan]:
    if start is None and not is_solvable(task):
        return Outcome(None, task.metric, _NAME, unsolvable=True)
    floor = lower_bound(task).value
    first, caller, others = _by_subgoals(task, named, budget, start, floor)
    budget.on_improvement(first.cost(task.metric))
    circuit = Circuit(task.size, tuple(starmap(cnot, first.cnots)))
    rules = CircuitTask(circuit, coupling=task.coupling, permute=task.permute, metric=task.metric)
    better = improved(rules, caller, budget, floor, cnots_only=named is not None)
    plan = Plan(better.cnots, first.layout.then(better.layout))
    runs = caller.runs + others
    if start and start.key(task.metric) <= plan.key(task.metric):
        return Outcome(start, task.metric, _NAME, found_by="the input", runs=runs)
    return Outcome(plan, task.metric, _NAME, found_by=caller.account(runs.calls), runs=runs)


def split_circuit(task: CircuitTask, named: Planner | None, budget: Budget) -> Outcome[CircuitPlan]:
    caller, bound = Caller(named), whole_circuit_bound(task)
    plan = improved(task, caller, budget, bound.value)
    found_by = "the input" if plan.circuit is task.circuit else caller.account(caller.runs.calls)
    return Outcome(plan, task.metric, _NAME, bound, found_by, runs=caller.runs)


def _by_subgoals(
    task: MatrixTask, named: Planner | None, budget: Budget, start: Plan | None, floor: int
) -> tuple[Plan, Caller, PlannerRuns]:
    """The best plan, the calls that found it, and what the other attempts took."""
    metric, share = task.metric, budget.share(_SUBGOALS_SHARE)
    attempts = [(start, Caller(named))] if start else []
    most = task.size // 2 if budget.is_timed else math.ceil(budget.effort)
    seconds = 0.0  # for the planner to improve on its first plans of the subgoals
    for number in range(1 if task.coupling else max(1, most)):
        if attempts and (share.expired or min(p.cost(metric) for p, _ in attempts) <= floor):
            break
        began, caller = time.monotonic(), Caller(named)
        part = replace(share if attempts else budget, seed=budget.seed + number)
        if task.coupling:
            plan = by_trees(task, caller, part)
        else:
            plan = by_triangles(task, caller, part, seconds)
        attempts.append((plan, caller))
        if start and plan.cost(metric) > _HOPELESS * start.cost(metric):
            break
        if budget.is_timed:
            seconds = min(4 * (time.monotonic() - began), share.seconds_left / 2)
    plan, caller = min(attempts, key=lambda attempt: attempt[0].key(metric))
    return plan, caller, sum((other.runs for _, other in attempts if other is not caller), NO_RUNS)
