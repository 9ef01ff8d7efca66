"""W+R across slices: a slice may leave its qubits anywhere, and the next starts from there.

That saves CNOTs now and may cost more later. So a few layouts are followed at once, beside the
plans that move nothing; each slice may also end by bringing every qubit home.
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from cnot_core.budget import Budget
from cnot_core.cost import Cost
from cnot_core.coupling import Coupling
from cnot_core.engine import MatrixEngine
from cnot_core.gf2 import matrix_of
from cnot_core.layout import Layout
from cnot_core.plan import Block, Outcome, Plan
from cnot_core.task import MatrixTask
from plan_cnot.optimizer.outcomes import block_of, bound_for, unsearched
from plan_cnot.optimizer.wires import with_paths
from planning.bounds import is_solvable, lower_bound
from problem_gen.slices import Replacement, Slice, Slicing, stay_on_edges

_FAIR_TURNS = 4  # a slice may take so many times its part of the time, as most take none


class SliceChoice(NamedTuple):
    replacement: Replacement
    block: Block


class _Trail(NamedTuple):
    """One way through the slices so far."""

    cost: int  # the sum over its slices
    layout: Layout
    step: SliceChoice | None = None
    earlier: "_Trail | None" = None

    def then(self, step: SliceChoice) -> "_Trail":
        layout = list(self.layout)
        step.replacement.place(layout)
        return _Trail(self.cost + step.block.after, Layout(layout), step, self)

    def steps(self) -> list[SliceChoice]:
        steps, trail = [], self
        while trail.step and trail.earlier:
            steps.append(trail.step)
            trail = trail.earlier
        return steps[::-1]


@dataclass
class LayoutBeam:
    """A beam search over the layouts between slices."""

    coupling: Coupling
    metric: Cost
    engine: MatrixEngine
    most_wires: int  # of a task
    breadth: int  # how many layouts are followed

    def __post_init__(self) -> None:
        self._known: dict[MatrixTask, Outcome[Plan]] = {}

    def steps(
        self, slicing: Slicing, plain: Sequence[SliceChoice], budget: Budget
    ) -> list[SliceChoice]:
        """A step for each slice, no dearer in all than `plain`, where only the last may permute."""
        start = Layout.identity(self.coupling.size)
        home, away = _Trail(0, start), list[_Trail]()
        for position, (piece, step) in enumerate(zip(slicing.slices, plain, strict=True)):
            turn = budget.share(min(1.0, _FAIR_TURNS / (len(plain) - position)))
            trails = [home.then(step)]
            if not budget.expired:
                for trail in [home, *away]:
                    trails += self._onward(trail, piece, trails[0].cost - trail.cost, turn)
            trails.sort(key=lambda trail: trail.cost)
            if position == len(plain) - 1:
                return trails[0].steps()
            cheapest: dict[Layout, _Trail] = {}
            for trail in trails:
                cheapest.setdefault(trail.layout, trail)
            home = cheapest.pop(start)
            away = [trail for trail in cheapest.values() if trail.cost < home.cost][: self.breadth]
        return []

    def _onward(self, trail: _Trail, piece: Slice, below: int, budget: Budget) -> Iterator[_Trail]:
        """The ways through a slice that cost less than `below`: ending anywhere, and at home."""
        displaced = [qubit for qubit, wire in enumerate(trail.layout) if qubit != wire]
        may_return = displaced and piece.sealed.isdisjoint(displaced)
        for returning in [[], displaced] if may_return else [[]]:
            if step := self._step(trail.layout, piece, returning, below, budget):
                onward = trail.then(step)
                if stay_on_edges(piece.following, onward.layout, self.coupling):
                    yield onward

    def _step(
        self, layout: Layout, piece: Slice, returning: list[int], below: int, budget: Budget
    ) -> SliceChoice | None:
        began = time.monotonic()
        pairs = [(layout[a], layout[b]) for a, b in piece.cnots]
        groups = {*pairs, *((qubit, layout[qubit]) for qubit in returning)}
        if len({wire for group in groups for wire in group}) > self.most_wires:
            return None
        barred = {layout[qubit] for qubit in piece.sealed}
        wires = sorted(with_paths(self.coupling, groups, barred))
        local = {wire: i for i, wire in enumerate(wires)}
        qubits = tuple(map(layout.index, wires))
        rows = matrix_of([(local[a], local[b]) for a, b in pairs], len(wires))
        coupling = self.coupling.restricted_to(wires)
        free = MatrixTask(
            rows, coupling=coupling, permute=True, metric=self.metric.restricted_to(wires)
        )
        # Each qubit's home is among the wires, because all that are away are returning.
        rows = tuple(rows[local[layout[wire]]] for wire in wires) if returning else rows
        outcome = self._solved(replace(free, rows=rows, permute=not returning), below, budget)
        if outcome is None or outcome.plan is None:
            return None
        plan = outcome.plan
        if returning:
            plan = Plan(plan.cnots, Layout(qubits).then(local))
            outcome = replace(unsearched(free, plan, outcome.engine), found_by=outcome.found_by)
        written = Plan(piece.cnots, Layout())
        bound = bound_for(free, outcome.bound)
        block = block_of(outcome, bound, tuple(wires), written, time.monotonic() - began)
        return SliceChoice(Replacement(qubits, plan), block)

    def _solved(self, task: MatrixTask, below: int, budget: Budget) -> Outcome[Plan] | None:
        if task not in self._known:
            if task.size > self.most_wires or lower_bound(task).value >= below:
                return None
            if budget.expired or not is_solvable(task):
                return None
            self._known[task] = self.engine.solve(task, budget)
        return self._known[task]
