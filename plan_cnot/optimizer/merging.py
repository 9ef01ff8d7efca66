"""Whole-circuit search with rotations merged before and between its rounds."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from cnot_core.budget import Budget
from cnot_core.circuit.measures import measure
from cnot_core.circuit.operations import Circuit
from cnot_core.plan import CircuitPlan
from cnot_core.preset import Preset, Stage
from cnot_core.task import CircuitTask
from plan_cnot.optimizer.incumbent import Incumbent
from plan_cnot.rewrites.merge import (
    as_written_gates,
    merge_rotations,
    merged_after_rejoining_hadamards,
    merged_after_splitting_gates,
    merged_as_rotations,
)

Search = Callable[[CircuitTask, Budget], CircuitPlan]

# What the later steps take, in multiples of the time that the first merging took.
_SPELLING, _REJOINING, _WORTH_SPLITTING = 1, 1.5, 8
_PASSES_BEGIN_WITHIN = 0.3  # of the time left for rejoining, since a pass cannot be cut short


def with_rotations_merged(task: CircuitTask, budget: Budget) -> CircuitTask:
    """For an engine that runs once."""
    return _MERGE_ONCE.run(Incumbent.of(task), budget).onward_task


def with_merging(task: CircuitTask, budget: Budget, first: Search, second: Search) -> CircuitPlan:
    """Runs `first` on the merged circuit, and `second` on its result with gates split."""
    if task.keep_depth:  # a merged rotation may be three when written
        return first(with_rotations_merged(task, budget), budget)
    merging = _Merging(task, CircuitPlan.of(task.circuit), first, second)
    plan = _MERGE_AND_SEARCH.run(merging, budget).plan
    return CircuitPlan(as_written_gates(plan.circuit), plan.layout)


def _merged_once(given: Incumbent, budget: Budget) -> Incumbent:
    circuit = merge_rotations(given.plan.circuit, budget)
    before = given.plan.circuit.operations
    if given.task.keep_depth and measure(circuit.operations).is_deeper_than(measure(before)):
        return given
    return given.followed_by(CircuitPlan.of(circuit))


@dataclass(frozen=True)
class _Merging(Incumbent):
    first: Search
    second: Search
    seconds: float = 0.0  # that the first merging took
    split: Circuit | None = None  # the plan's circuit with its gates split

    def merged(self, budget: Budget) -> "_Merging":
        began = time.monotonic()
        loose = merged_as_rotations(self.plan.circuit, budget)
        return replace(self, seconds=time.monotonic() - began, plan=CircuitPlan.of(loose))

    def searched(self, budget: Budget) -> "_Merging":
        budget = budget.at_most(budget.seconds_left - _SPELLING * self.seconds)
        if budget.seconds_left > _WORTH_SPLITTING * self.seconds:
            return _SEARCH_TWICE.run(self, budget)
        return self.searched_as_it_is(budget)

    def searched_as_it_is(self, budget: Budget) -> "_Merging":
        return self.followed_by(self.first(self.onward_task, budget))

    def with_gates_split(self, budget: Budget) -> "_Merging":
        return replace(self, split=merged_after_splitting_gates(self.plan.circuit, budget))

    def searched_again(self, budget: Budget) -> "_Merging":
        if self.split is None:
            return self
        rest = budget.at_most(budget.seconds_left - _REJOINING * self.seconds)
        further = self.second(replace(self.task, circuit=self.split), rest)
        # Splitting leaves more one-qubit gates, so a tie goes to the first plan.
        if further.cost(self.task.metric) >= self.cost:
            return self
        circuit = merged_after_rejoining_hadamards(
            further.circuit, budget.share(_PASSES_BEGIN_WITHIN)
        )
        return self.followed_by(CircuitPlan(circuit, further.layout))


_MERGE_ONCE = Preset[Incumbent, Incumbent](
    "merging", (Stage("merge rotations", _merged_once, 0.1),)
)
_MERGE_AND_SEARCH = Preset[_Merging, _Merging](
    "merging",
    (
        Stage("merge rotations", _Merging.merged, 0.1),
        Stage("search", _Merging.searched, 0.9, work=1, reports_progress=True),
    ),
)
_SEARCH_TWICE = Preset[_Merging, _Merging](
    "splitting",
    (
        Stage("first search", _Merging.searched_as_it_is, 0.25, work=1, reports_progress=True),
        Stage("split gates", _Merging.with_gates_split, 0.075, when=lambda _, b: not b.expired),
        Stage("second search", _Merging.searched_again, 0.675, work=1, reports_progress=True),
    ),
)
