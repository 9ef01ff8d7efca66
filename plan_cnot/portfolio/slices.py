"""Optimizing a circuit slice by slice."""

import time
from dataclasses import replace

from cnot_core.budget import Budget
from cnot_core.circuit.measures import measure
from cnot_core.plan import Block, CircuitPlan
from cnot_core.task import CircuitTask, MatrixTask, Metric, Variant
from plan_cnot.portfolio.carrying import Carrier, Step
from plan_cnot.portfolio.choice import EngineChoice
from plan_cnot.portfolio.engines import is_compiled, matrix_engine
from plan_cnot.portfolio.many import Workload
from plan_cnot.portfolio.outcomes import block_of, unsearched
from plan_cnot.portfolio.outside import Forgiving
from plan_cnot.portfolio.widening import Claim, widened
from plan_cnot.portfolio.wires import plan_back
from problem_gen.selection import chosen
from problem_gen.slices import Posed, Replacement, Slice, Slicing, cut_into_slices

# The bookkeeping takes this many times as long as the cutting; half comes after the search.
_FINISHING = 5
_GRACE_SECONDS = 1.0
_OUTSIDE_TURN = 5.0  # seconds; an outside solver does nothing in less
_WIDEST_LISTED = 256  # a proof for all wires of a wider circuit still names only its own
_CARRIED_EFFORT = 30_000
_LAYOUTS_IN_ALL = 1_000  # followed past a slice, summed over the slices


def optimize_slices(
    task: CircuitTask, choice: EngineChoice, budget: Budget
) -> tuple[CircuitPlan, list[Block]]:
    began = time.monotonic()
    slicing = cut_into_slices(task.circuit)
    cutting = time.monotonic() - began
    if _FINISHING * cutting > budget.seconds_left + _GRACE_SECONDS:
        return _untouched(task, choice)
    budget = budget.at_most(budget.seconds_left - _FINISHING / 2 * cutting)
    posed = slicing.posed(task)
    carries = task.variant is Variant.WR and not all(piece.task.permute for piece in posed)
    claims = _solved(task, slicing, posed, choice, budget, share=0.6 if carries else 0.95)
    may_search = is_compiled(choice) and not choice.heuristic
    claims = widened(claims, task, budget.share(0.5) if may_search else None)

    old = [_as_written(piece, claim) for piece, claim in zip(posed, claims, strict=True)]
    new = [Replacement(c.qubits, c.outcome.plan) for c in claims if c.outcome.plan]
    picks = chosen(task, slicing, old, new)
    plan = slicing.rebuilt(None if p == o else p for p, o in zip(picks, old, strict=True))
    steps = _steps(task, claims, old, picks)
    if carries:
        carried = _carrier(task, choice, len(steps)).steps(slicing, steps, budget)
        rival = slicing.rebuilt(step.replacement for step in carried)
        if rival.key(task.metric) < plan.key(task.metric) and _keeps_depth(task, rival):
            plan, steps = rival, carried
    budget.on_improvement(plan.cost(task.metric))
    return plan, [step.block for step in steps]


def _untouched(task: CircuitTask, choice: EngineChoice) -> tuple[CircuitPlan, list[Block]]:
    plan = CircuitPlan.of(task.circuit)
    cost = plan.cost(task.metric)
    return plan, [Block(plan.layout, cost, cost, 0, choice.name, 0.0, "the input")]


def _solved(
    task: CircuitTask,
    slicing: Slicing,
    posed: list[Posed],
    choice: EngineChoice,
    budget: Budget,
    share: float,
) -> list[Claim]:
    workload = Workload([(piece.task, piece.start) for piece in posed])
    elsewhere = CircuitPlan.of(task.circuit).cost(Metric.COUNT) - workload.cnots

    def on_gain() -> None:
        if task.metric is Metric.COUNT and not task.keep_depth:  # else a gain may not be taken
            budget.on_improvement(elsewhere + workload.cnots)

    if not is_compiled(choice):
        outside = Forgiving(matrix_engine(choice))
        workload.run(outside, budget.share(share), _OUTSIDE_TURN, on_gain)
        outside.require_working()
    elif posed:
        from plan_cnot.portfolio.combined import GLANCE, Combined
        from planning.exact.engine import ExactSearch

        workload.run(ExactSearch(GLANCE), budget.share(share / 2), least_turn=0.05)
        on_gain()
        workload.run(Combined(choice, len(workload.open)), budget.share(share), 0.05, on_gain)
    engine = "search" if is_compiled(choice) else choice.name
    results = workload.results(lambda matrix, plan: unsearched(matrix, plan, engine))
    return [
        Claim(piece.qubits, piece.task, *result, barred=_barred(cut, piece.task))
        for piece, result, cut in zip(posed, results, slicing.slices, strict=True)
    ]


def _barred(piece: Slice, task: MatrixTask) -> frozenset[int]:
    """A plan that permutes may also move what it borrows."""
    return piece.sealed | piece.pinned if task.variant is Variant.WR else piece.sealed


def _as_written(piece: Posed, claim: Claim) -> Replacement:
    """The slice's own CNOTs, on the claim's qubits."""
    own = range(len(piece.qubits))
    return Replacement(claim.qubits, plan_back(piece.start, own, len(claim.qubits)))


def _steps(
    task: CircuitTask, claims: list[Claim], old: list[Replacement], picks: list[Replacement]
) -> list[Step]:
    """The picks with their lines of the report, which name the result's wires."""
    layout = list(range(task.size))
    all_wires = tuple(layout) if task.size <= _WIDEST_LISTED else None
    steps = []
    for claim, written, pick in zip(claims, old, picks, strict=True):
        outcome, everywhere = claim.outcome, claim.everywhere
        if pick.plan != outcome.plan:
            outcome = replace(outcome, plan=pick.plan, found_by="the input")
        if task.permute and not claim.task.permute:  # then its proof is not about these rules
            free = unsearched(replace(claim.task, permute=True), pick.plan, outcome.engine)
            outcome, everywhere = replace(free, found_by=outcome.found_by), False
        wires = (everywhere and all_wires) or tuple(sorted(layout[q] for q in claim.qubits))
        steps.append(Step(pick, block_of(outcome, wires, written.plan, claim.seconds)))
        pick.place(layout)
    return steps


def _carrier(task: CircuitTask, choice: EngineChoice, slices: int) -> Carrier:
    assert task.coupling is not None
    if not is_compiled(choice):
        outside = Forgiving(matrix_engine(choice))
        return Carrier(task.coupling, task.metric, outside, most_wires=5, breadth=1)
    from planning.exact.engine import ExactSearch

    breadth = min(6, max(1, _LAYOUTS_IN_ALL // slices))
    return Carrier(task.coupling, task.metric, ExactSearch(_CARRIED_EFFORT), 14, breadth)


def _keeps_depth(task: CircuitTask, plan: CircuitPlan) -> bool:
    return not (
        task.keep_depth
        and measure(plan.circuit.operations).is_deeper_than(measure(task.circuit.operations))
    )
