"""Optimizing a circuit slice by slice."""

import math
import time
from dataclasses import replace
from functools import partial
from typing import Self

from cnot_core.budget import Budget
from cnot_core.circuit.measures import measure
from cnot_core.plan import Block, CircuitPlan
from cnot_core.preset import Preset, Stage
from cnot_core.task import CircuitTask, MatrixTask, Variant
from plan_cnot.optimizer.layout_beam import LayoutBeam, SliceChoice
from plan_cnot.optimizer.many import Workload
from plan_cnot.optimizer.matrix import matrix_engine
from plan_cnot.optimizer.outcomes import block_of, bound_for, unsearched
from plan_cnot.optimizer.outside import FaultTolerant
from plan_cnot.optimizer.widening import Claim, widened
from plan_cnot.optimizer.wires import plan_back
from plan_cnot.run.choice import EngineChoice
from plan_cnot.run.registry import engine_for, is_compiled, require_support
from planning.bounds import lower_bound
from problem_gen.selection import chosen
from problem_gen.slices import Posed, Replacement, Slice, Slicing, cut_into_slices

# The bookkeeping takes this many times as long as the cutting; half comes after the search.
_FINISHING = 5
_GRACE_SECONDS = 1.0
_OUTSIDE_TURN = 5.0  # seconds; an outside solver does nothing in less
_COMPILED_TURN = 0.05
_WIDEST_LISTED = 256  # a proof for all wires of a wider circuit still names only its own
_BEAM_EFFORT = 30_000
_LAYOUTS_IN_ALL = 1_000  # followed past a slice, summed over the slices


def optimize_slices(
    task: CircuitTask, choice: EngineChoice, budget: Budget
) -> tuple[CircuitPlan, list[Block]]:
    began = time.monotonic()
    require_support(choice, MatrixTask, task)
    slicing = cut_into_slices(task.circuit)
    cutting = time.monotonic() - began
    if _FINISHING * cutting > budget.seconds_left + _GRACE_SECONDS:
        return _untouched(task, choice)
    budget = budget.at_most(budget.seconds_left - _FINISHING / 2 * cutting)
    slices = _Slices(task, choice, slicing)
    moves_layout = task.variant is Variant.WR and not all(one.task.permute for one in slices.posed)
    slices = _PRESETS[is_compiled(choice), moves_layout].run(slices, budget)
    budget.on_improvement(slices.cost)
    assert slices.plan is not None
    layout = list(range(task.size))
    blocks = [replace(s.block, cnots=tuple(s.replacement.place(layout))) for s in slices.steps]
    return slices.plan, blocks


def _untouched(task: CircuitTask, choice: EngineChoice) -> tuple[CircuitPlan, list[Block]]:
    plan = CircuitPlan.of(task.circuit)
    cost = plan.cost(task.metric)
    return plan, [Block(plan.layout, cost, cost, 0, choice.name, 0.0, "the input")]


class _Slices:
    """Stages first work on the slices' matrices, and then on the circuit that their plans make."""

    def __init__(self, task: CircuitTask, choice: EngineChoice, slicing: Slicing) -> None:
        self.task, self.choice, self.slicing = task, choice, slicing
        self.posed = slicing.posed(task)
        self.workload = Workload([(piece.task, piece.start) for piece in self.posed])
        self.plan: CircuitPlan | None = None
        self.steps: list[SliceChoice] = []
        self._given = CircuitPlan.of(task.circuit)
        self._cnots_elsewhere = len(self._given.cnots) - self.workload.cnots
        # Otherwise a slice's gain may not be taken.
        self._gains_add_up = not (task.metric.by_depth or task.keep_depth)

    @property
    def cost(self) -> int:
        if self.plan is None and self._gains_add_up:
            return self._cnots_elsewhere + self.workload.cnots
        return (self.plan or self._given).cost(self.task.metric)

    def has_any(self, budget: Budget) -> bool:
        return bool(self.posed)

    def glanced_at(self, budget: Budget) -> Self:
        from plan_cnot.optimizer.combined import GLANCE
        from planning.exact.engine import ExactSearch

        self.workload.run(ExactSearch(GLANCE), budget, _COMPILED_TURN)
        self._report(budget)
        return self

    def searched(self, budget: Budget) -> Self:
        portfolio = engine_for(self.choice, MatrixTask).engine
        engine = replace(portfolio, among=len(self.workload.open))
        self.workload.run(engine, budget, _COMPILED_TURN, lambda: self._report(budget))
        return self

    def solved_outside(self, budget: Budget) -> Self:
        engine = FaultTolerant(matrix_engine(self.choice))
        self.workload.run(engine, budget, _OUTSIDE_TURN, lambda: self._report(budget))
        engine.require_working()
        return self

    def assembled(self, budget: Budget) -> Self:
        """Widens the proofs to spare wires, and builds the circuit from the plans that suit it."""
        task, slicing, compiled = self.task, self.slicing, is_compiled(self.choice)
        engine = "search" if compiled else self.choice.name
        results = self.workload.results(lambda matrix, plan: unsearched(matrix, plan, engine))
        claims = [
            Claim(piece.qubits, piece.task, *result, barred=_barred(cut, piece.task))
            for piece, result, cut in zip(self.posed, results, slicing.slices, strict=True)
        ]
        claims = widened(claims, task, budget if compiled and not self.choice.heuristic else None)
        old = [_as_written(piece, claim) for piece, claim in zip(self.posed, claims, strict=True)]
        new = [Replacement(c.qubits, c.outcome.plan) for c in claims if c.outcome.plan]
        picks = chosen(task, slicing, old, new)
        self.plan = slicing.rebuilt(None if p == o else p for p, o in zip(picks, old, strict=True))
        self.steps = _steps(task, claims, old, picks)
        return self

    def with_layouts_moved(self, budget: Budget) -> Self:
        assert self.plan is not None
        beam = _layout_beam(self.task, self.choice, len(self.steps), budget)
        steps = beam.steps(self.slicing, self.steps, budget)
        rival, metric = self.slicing.rebuilt(step.replacement for step in steps), self.task.metric
        runs = [step.block.runs for step in self.steps]
        if runs and isinstance(beam.engine, FaultTolerant):
            runs[0] += beam.engine.runs  # the beam's calls belong to no one slice
        if rival.key(metric) < self.plan.key(metric) and _keeps_depth(self.task, rival):
            self.plan, self.steps = rival, steps
        self.steps = [
            step._replace(block=step.block.with_runs(own))
            for step, own in zip(self.steps, runs, strict=True)
        ]
        return self

    def _report(self, budget: Budget) -> None:
        if self._gains_add_up:
            budget.on_improvement(self.cost)


_GLANCE = partial(
    Stage, "exact search", _Slices.glanced_at, work=1, when=_Slices.has_any, reports_progress=True
)
_SEARCH = partial(
    Stage, "search", _Slices.searched, work=1, when=_Slices.has_any, reports_progress=True
)
_OUTSIDE = partial(Stage, "solve", _Slices.solved_outside, work=1, reports_progress=True)
_ASSEMBLE = partial(Stage, "widen proofs and assemble", _Slices.assembled, work=1)
_LAYOUTS = partial(Stage, "move layouts", _Slices.with_layouts_moved, work=1)
# By whether the engine is compiled, and whether layouts may move between slices.
_PRESETS: dict[tuple[bool, bool], Preset[_Slices, _Slices]] = {
    (True, False): Preset("slices", (_GLANCE(0.475), _SEARCH(0.5), _ASSEMBLE(0.0125))),
    (True, True): Preset("slices", (_GLANCE(0.3), _SEARCH(0.42), _ASSEMBLE(0.14), _LAYOUTS(0.14))),
    (False, False): Preset("slices", (_OUTSIDE(0.95), _ASSEMBLE(0.0))),
    (False, True): Preset("slices", (_OUTSIDE(0.6), _ASSEMBLE(0.0), _LAYOUTS(0.4))),
}


def _barred(piece: Slice, task: MatrixTask) -> frozenset[int]:
    """A plan that permutes may also move what it borrows."""
    return piece.sealed | piece.pinned if task.variant is Variant.WR else piece.sealed


def _as_written(piece: Posed, claim: Claim) -> Replacement:
    """The slice's own CNOTs, on the claim's qubits."""
    own = range(len(piece.qubits))
    return Replacement(claim.qubits, plan_back(piece.start, own, len(claim.qubits)))


def _steps(
    task: CircuitTask, claims: list[Claim], old: list[Replacement], picks: list[Replacement]
) -> list[SliceChoice]:
    """The picks with their lines of the report, which name the result's wires."""
    layout = list(range(task.size))
    all_wires = tuple(layout) if task.size <= _WIDEST_LISTED else None
    steps = []
    for claim, written, pick in zip(claims, old, picks, strict=True):
        outcome, everywhere = claim.outcome, claim.holds_on_all_wires
        if pick.plan != outcome.plan:
            outcome = replace(outcome, plan=pick.plan, found_by="the input")
        posed, bound = claim.task, outcome.bound
        if task.permute and not posed.permute:  # then its proof is not about these rules
            posed = replace(posed, permute=True)
            bound, everywhere = lower_bound(posed), False
        bound = bound_for(posed, bound, on_all_wires=posed.size == task.size)
        wires = (everywhere and all_wires) or tuple(sorted(layout[q] for q in claim.qubits))
        steps.append(
            SliceChoice(pick, block_of(outcome, bound, wires, written.plan, claim.seconds))
        )
        pick.place(layout)
    return steps


def _layout_beam(
    task: CircuitTask, choice: EngineChoice, slices: int, budget: Budget
) -> LayoutBeam:
    assert task.coupling is not None
    if not is_compiled(choice):
        outside = FaultTolerant(matrix_engine(choice))
        return LayoutBeam(task.coupling, task.metric, outside, most_wires=5, breadth=1)
    from planning.exact.engine import ExactSearch

    breadth = min(6, max(1, _LAYOUTS_IN_ALL // slices))
    exact = ExactSearch(math.ceil(_BEAM_EFFORT * budget.effort))
    return LayoutBeam(task.coupling, task.metric, exact, 14, breadth)


def _keeps_depth(task: CircuitTask, plan: CircuitPlan) -> bool:
    return not (
        task.keep_depth
        and measure(plan.circuit.operations).is_deeper_than(measure(task.circuit.operations))
    )
