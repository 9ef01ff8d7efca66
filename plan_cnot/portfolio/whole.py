"""Optimizing a circuit as one problem."""

import time
from dataclasses import replace

from cnot_core.budget import Budget
from cnot_core.circuit.endings import split_ending
from cnot_core.circuit.operations import Kind
from cnot_core.engine import CircuitEngine
from cnot_core.errors import InputError
from cnot_core.plan import Block, CircuitPlan, Outcome
from cnot_core.task import CircuitTask
from plan_cnot.portfolio.choice import EngineChoice
from plan_cnot.portfolio.merging import merged, with_merging
from plan_cnot.portfolio.outcomes import block_of
from plan_cnot.portfolio.slices import optimize_slices
from planning.bounds.whole_circuit import whole_circuit_bound

_SLICES_SHARE = 0.25


def optimize_whole(
    task: CircuitTask, choice: EngineChoice, budget: Budget, *, merge: bool = False
) -> tuple[CircuitPlan, list[Block]]:
    began = time.monotonic()
    if choice.name in ("sat", "qbf"):
        raise InputError(f"the {choice.name} engine plans slices: use --scope slices")
    if choice.name == "planner":
        from planning.external.engine import CircuitPlannerEngine

        engine: CircuitEngine = CircuitPlannerEngine(choice.planner, choice.heuristic)
        outcome = engine.solve(merged(task, budget) if merge else task, budget)
    elif _is_one_matrix(task):
        return optimize_slices(task, choice, budget)
    else:
        plan = (
            with_merging(task, budget, _from_slices, replanned)
            if merge
            else _from_slices(task, budget)
        )
        floor, reason = whole_circuit_bound(replace(task, circuit=plan.circuit))
        outcome = Outcome(plan, task.metric, "search", floor, "replanning windows", reason)
    assert outcome.plan is not None
    return outcome.plan, [whole_block(task, outcome, began)]


def whole_block(task: CircuitTask, outcome: Outcome[CircuitPlan], began: float) -> Block:
    given = CircuitPlan.of(task.circuit)
    return block_of(outcome, given.layout, given, time.monotonic() - began)


def replanned(task: CircuitTask, budget: Budget, effort: float | None = None) -> CircuitPlan:
    from planning.whole.engine import WholeSearch

    if budget.expired:
        return CircuitPlan.of(task.circuit)
    return WholeSearch(effort).improve(task, budget)


def _is_one_matrix(task: CircuitTask) -> bool:
    body, _ = split_ending(task.circuit.operations)
    return bool(body) and all(operation.kind in (Kind.CNOT, Kind.SWAP) for operation in body)


def _from_slices(task: CircuitTask, budget: Budget) -> CircuitPlan:
    """Starts from the best slices, so that it is never worse than they are."""
    sliced, _ = optimize_slices(task, EngineChoice(heuristic=True), budget.share(_SLICES_SHARE))
    budget.on_improvement(sliced.cost(task.metric))
    # Slices that came out shallower would tighten the limits on depth for good.
    start = CircuitPlan.of(task.circuit) if task.keep_depth else sliced
    whole = start.followed_by(replanned(replace(task, circuit=start.circuit), budget))
    return min(whole, sliced, key=lambda plan: plan.key(task.metric))
