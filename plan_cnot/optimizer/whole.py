"""Optimizing a circuit as one problem."""

import time
from dataclasses import replace

from cnot_core.bound import Freedom
from cnot_core.budget import Budget
from cnot_core.circuit.endings import split_ending
from cnot_core.circuit.operations import Kind
from cnot_core.engine import CircuitEngine
from cnot_core.plan import Block, CircuitPlan, Outcome
from cnot_core.preset import Preset, Stage
from cnot_core.task import CircuitTask
from plan_cnot.optimizer.incumbent import Incumbent
from plan_cnot.optimizer.merging import with_merging, with_rotations_merged
from plan_cnot.optimizer.outcomes import block_of, bound_for
from plan_cnot.optimizer.slices import optimize_slices
from plan_cnot.run.choice import EngineChoice
from plan_cnot.run.registry import engine_for, is_compiled, require_support
from planning.bounds.whole_circuit import whole_circuit_bound


def optimize_whole(
    task: CircuitTask, choice: EngineChoice, budget: Budget, *, merge: bool = False
) -> tuple[CircuitPlan, list[Block]]:
    began = time.monotonic()
    require_support(choice, CircuitTask, task)
    if not is_compiled(choice):
        outcome = _by_one_engine(
            with_rotations_merged(task, budget) if merge else task, choice, budget
        )
    elif _is_one_matrix(task):
        return _as_one_matrix(task, choice, budget)
    else:
        plan = (
            with_merging(task, budget, _from_slices, replanned)
            if merge
            else _from_slices(task, budget)
        )
        bound = whole_circuit_bound(replace(task, circuit=plan.circuit))
        outcome = Outcome(plan, task.metric, "search", bound, "replanning windows")
    assert outcome.plan is not None
    return outcome.plan, [whole_block(task, outcome, began)]


def whole_block(task: CircuitTask, outcome: Outcome[CircuitPlan], began: float) -> Block:
    given = CircuitPlan.of(task.circuit)
    bound = bound_for(task, outcome.bound, on_all_wires=True)
    return block_of(outcome, bound, given.layout, given, time.monotonic() - began)


def replanned(task: CircuitTask, budget: Budget, effort: float | None = None) -> CircuitPlan:
    from planning.whole.engine import WholeSearch

    if budget.expired:
        return CircuitPlan.of(task.circuit)
    return WholeSearch(effort).improve(task, budget)


def _by_one_engine(task: CircuitTask, choice: EngineChoice, budget: Budget) -> Outcome[CircuitPlan]:
    engine: CircuitEngine = engine_for(choice, CircuitTask)
    stage = Stage[Incumbent, Outcome](
        choice.name, lambda _, part: engine.solve(task, part), 1.0, reports_progress=True
    )
    return Preset[Incumbent, Outcome]("whole circuit", (stage,)).run(Incumbent.of(task), budget)


def _is_one_matrix(task: CircuitTask) -> bool:
    body, _ = split_ending(task.circuit.operations)
    return bool(body) and all(operation.kind in (Kind.CNOT, Kind.SWAP) for operation in body)


def _as_one_matrix(
    task: CircuitTask, choice: EngineChoice, budget: Budget
) -> tuple[CircuitPlan, list[Block]]:
    plan, (block,) = optimize_slices(task, choice, budget)
    if Freedom.SPARE_WIRES not in block.covers:
        bound = bound_for(task, whole_circuit_bound(task))
        block = replace(block, qubits=tuple(range(task.size))).with_bound(bound)
    return plan, [block]


def _from_slices(task: CircuitTask, budget: Budget) -> CircuitPlan:
    """Starts from the best slices, so that it is never worse than they are."""
    return _FROM_SLICES.run(Incumbent.of(task), budget).plan


def _sliced(given: Incumbent, budget: Budget) -> Incumbent:
    plan, _ = optimize_slices(given.task, EngineChoice(heuristic=True), budget)
    return replace(given, plan=plan)


def _annealed(sliced: Incumbent, budget: Budget) -> Incumbent:
    budget.on_improvement(sliced.cost)
    task = sliced.task
    # Slices that came out shallower would tighten the limits on depth for good.
    start = Incumbent.of(task) if task.keep_depth else sliced
    whole = start.followed_by(replanned(start.onward_task, budget))
    return min(whole, sliced, key=lambda one: one.plan.key(task.metric))


_FROM_SLICES = Preset[Incumbent, Incumbent](
    "whole circuit",
    (
        Stage("slices", _sliced, 0.25, work=1),
        Stage("anneal", _annealed, 0.75, work=1, reports_progress=True),
    ),
)
