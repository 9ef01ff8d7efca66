"""Whole-circuit search with rotations merged before and between its rounds."""

import time
from collections.abc import Callable
from dataclasses import replace

from cnot_core.budget import Budget
from cnot_core.circuit.measures import measure
from cnot_core.plan import CircuitPlan
from cnot_core.task import CircuitTask
from plan_cnot.passes.merge import (
    as_written_gates,
    merge_rotations,
    merged_after_rejoining_hadamards,
    merged_after_splitting_gates,
    merged_as_rotations,
)

Search = Callable[[CircuitTask, Budget], CircuitPlan]

_MERGING_SHARE, _FIRST_SHARE = 0.1, 0.25
# What the later steps take, in multiples of the time that the first merging took.
_RESPELLING, _TIGHTENING, _WORTH_SPLITTING = 1, 1.5, 8


def merged(task: CircuitTask, budget: Budget) -> CircuitTask:
    """For an engine that runs once."""
    circuit = merge_rotations(task.circuit, budget.share(_MERGING_SHARE))
    given = task.circuit.operations
    if task.keep_depth and measure(circuit.operations).is_deeper_than(measure(given)):
        return task
    return replace(task, circuit=circuit)


def with_merging(task: CircuitTask, budget: Budget, first: Search, second: Search) -> CircuitPlan:
    """Runs `first` on the merged circuit, and `second` on its result with gates split."""
    if task.keep_depth:  # a merged rotation may be three when written
        return first(merged(task, budget), budget)
    began = time.monotonic()
    loose = merged_as_rotations(task.circuit, budget.share(_MERGING_SHARE))
    merging = time.monotonic() - began
    budget = budget.at_most(budget.seconds_left - _RESPELLING * merging)
    splits = budget.seconds_left > _WORTH_SPLITTING * merging
    part = replace(budget.share(_FIRST_SHARE), on_improvement=budget.on_improvement)
    plan = first(replace(task, circuit=loose), part if splits else budget)
    if splits and not budget.expired:
        split = merged_after_splitting_gates(plan.circuit, budget.share(_MERGING_SHARE))
        rest = budget.at_most(budget.seconds_left - _TIGHTENING * merging)
        further = second(replace(task, circuit=split), rest)
        # Splitting leaves more one-qubit gates, so a tie goes to the first plan.
        if further.cost(task.metric) < plan.cost(task.metric):
            plan = plan.followed_by(
                CircuitPlan(
                    merged_after_rejoining_hadamards(further.circuit, budget.share(0.3)),
                    further.layout,
                )
            )
    return CircuitPlan(as_written_gates(plan.circuit), plan.layout)
