"""Optimizing a circuit as one problem."""

import time
from dataclasses import replace

from plan_cnot.passes.merge import loosened, merge_rotations, respelled
from plan_cnot.portfolio.choice import EngineChoice
from plan_cnot.portfolio.slices import optimize_slices
from problem_gen.budget import Budget
from problem_gen.circuit.endings import split_ending
from problem_gen.circuit.measures import measure
from problem_gen.circuit.operations import Kind
from problem_gen.errors import InputError
from problem_gen.plan import Block, CircuitPlan, Outcome
from problem_gen.task import CircuitTask

_SLICES_SHARE = 0.25


def optimize_whole(
    task: CircuitTask, choice: EngineChoice, budget: Budget, *, merge: bool = False
) -> tuple[CircuitPlan, list[Block]]:
    began = time.monotonic()
    if choice.name in ("sat", "qbf"):
        raise InputError(f"the {choice.name} engine plans slices: use --scope slices")
    if choice.name == "planner":
        outcome = _by_planner(task, choice, budget, merge)
    elif _is_one_matrix(task):
        return optimize_slices(task, choice, budget)
    else:
        outcome = _by_search(task, choice, budget, merge)
    assert outcome.plan is not None
    return outcome.plan, [whole_block(task, outcome, began)]


def whole_block(task: CircuitTask, outcome: Outcome[CircuitPlan], began: float) -> Block:
    assert outcome.cost is not None
    given = as_plan(task)
    return Block(
        qubits=given.layout,
        before=given.cost(task.metric),
        after=outcome.cost,
        lower_bound=outcome.lower_bound,
        engine=outcome.engine,
        seconds=time.monotonic() - began,
        found_by=outcome.found_by,
        bound_by=outcome.bound_by,
    )


def as_plan(task: CircuitTask) -> CircuitPlan:
    return CircuitPlan(task.circuit, tuple(range(task.size)))


def followed_by(first: CircuitPlan, second: CircuitPlan) -> CircuitPlan:
    """`second` replans the circuit of `first`."""
    return CircuitPlan(second.circuit, tuple(second.layout[wire] for wire in first.layout))


def _is_one_matrix(task: CircuitTask) -> bool:
    body, _ = split_ending(task.circuit.operations)
    return bool(body) and all(operation.kind in (Kind.CNOT, Kind.SWAP) for operation in body)


def _by_planner(
    task: CircuitTask, choice: EngineChoice, budget: Budget, merge: bool
) -> Outcome[CircuitPlan]:
    from planning.external.engine import CircuitPlannerEngine

    engine = CircuitPlannerEngine(choice.planner, choice.heuristic)
    return engine.solve(_merged(task) if merge else task, budget)


def _merged(task: CircuitTask) -> CircuitTask:
    merged = merge_rotations(task.circuit)
    given = task.circuit.operations
    if task.keep_depth and measure(merged.operations).is_deeper_than(measure(given)):
        return task
    return replace(task, circuit=merged)


def _by_search(
    task: CircuitTask, choice: EngineChoice, budget: Budget, merge: bool
) -> Outcome[CircuitPlan]:
    """Starts from the best slices, so that it is never worse than they are."""
    from planning.whole.engine import WholeSearch

    if merge:
        # A loosened gate may be three when written, which would break a limit on depth.
        task = _merged(task) if task.keep_depth else replace(task, circuit=loosened(task.circuit))
    quick = replace(choice, heuristic=True)
    sliced, _ = optimize_slices(task, quick, budget.share(_SLICES_SHARE))
    budget.on_improvement(sliced.cost(task.metric))
    # Slices that came out shallower would tighten the limits on depth for good.
    start = as_plan(task) if task.keep_depth else sliced
    outcome = WholeSearch().solve(replace(task, circuit=start.circuit), budget)
    assert outcome.plan is not None
    best = min(followed_by(start, outcome.plan), sliced, key=lambda plan: plan.key(task.metric))
    if merge and not task.keep_depth:
        best = CircuitPlan(respelled(best.circuit), best.layout)
    return replace(outcome, plan=best)
