"""Improving a circuit of any size by having the planner plan its windows again.

A plan of equal cost is taken too, since it changes which windows there are. Each round cuts the
circuit into sections, which are worked on side by side.
"""

import math
import time
from itertools import pairwise
from random import Random
from typing import NamedTuple

from cnot_core.budget import Budget
from cnot_core.circuit.endings import split_ending
from cnot_core.circuit.measures import measure
from cnot_core.circuit.operations import Kind, Operation, without_swaps
from cnot_core.layout import Layout
from cnot_core.plan import CircuitPlan
from cnot_core.task import CircuitTask
from planning.external.planners import goal_count_search
from planning.external.splitting.caller import Caller, side_by_side
from planning.external.splitting.windows import Shape, Window, cut_at, relabelled

_OWN_SHAPES = [Shape(3, 20, 16), Shape(4, 12, 12), Shape(4, 20, 20), Shape(5, 14, 16)]
_NAMED_SHAPES = [Shape(3, 10, 8), Shape(4, 6, 6)]
_CNOT_WEIGHT = 2
_FEWEST_CUT = 60  # a circuit with fewer CNOTs is one section
_FEWEST_CNOTS = 2  # in a window
_SECTION_CNOTS_PER_WIRE = 6
_TURN_WINDOWS, _TURN_SECONDS = 12, 0.5  # a section's turn, by work and by the clock
_FEWEST_WINDOWS, _MOST_WINDOWS = 40, 300  # at normal effort; between those, two for each CNOT
_PATIENCE = 8  # windows for each CNOT since the last gain


class _Section(NamedTuple):
    operations: list[Operation]
    is_last: bool
    seed: int
    tried: set[tuple]  # windows; sections side by side share none, or timing would matter


class _Replanned(NamedTuple):
    operations: list[Operation]
    moved: dict[int, int]
    windows: int


def improved(
    task: CircuitTask, caller: Caller, budget: Budget, floor: int, *, cnots_only: bool = False
) -> CircuitPlan:
    """No worse than the task's circuit. It stops at the cost `floor`.

    With `cnots_only` every window is a matrix, which any planner takes.
    """
    shapes = _NAMED_SHAPES if caller.named else _OWN_SHAPES
    shapes = [shape._replace(gates=0) for shape in shapes] if cnots_only else shapes
    return _Improver(task, caller, shapes).best(budget, floor)


class _Improver:
    def __init__(self, task: CircuitTask, caller: Caller, shapes: list[Shape]) -> None:
        self._task, self._caller, self._shapes = task, caller, shapes
        self._body, self._ending = split_ending(list(without_swaps(task.circuit.operations)))
        self._layout = Layout.identity(task.size)
        self._tried: set[tuple] = set()

    def best(self, budget: Budget, floor: int) -> CircuitPlan:
        metric, draw = self._task.metric, Random(budget.seed)
        best = CircuitPlan.of(self._task.circuit)
        cnots, windows, last_gain = _cnots(self._body), 0, 0
        normal = min(_MOST_WINDOWS, max(_FEWEST_WINDOWS, 2 * len(cnots)))
        most = math.inf if budget.is_timed else budget.effort * normal
        while len(cnots) >= _FEWEST_CNOTS and best.cost(metric) > floor and not budget.expired:
            if windows >= most or windows - last_gain >= _PATIENCE * len(cnots):
                break
            windows += self._round(draw, budget, most - windows)
            plan, cnots = self._plan(self._body, self._layout), _cnots(self._body)
            if plan.cost(metric) < best.cost(metric):
                last_gain = windows
                budget.on_improvement(plan.cost(metric))
            best = min(best, plan, key=lambda one: one.key(metric))
        return best

    def _round(self, draw: Random, budget: Budget, most_windows: float) -> int:
        positions = _cnots(self._body)
        wires = len({wire for i in positions for wire in self._body[i].qubits})
        fewest = 1 if len(positions) < _FEWEST_CUT else 2
        count = max(fewest, len(positions) // (_SECTION_CNOTS_PER_WIRE * wires))
        shift = draw.uniform(-0.4, 0.4)
        cuts = [positions[int((i + shift) * len(positions) / count)] for i in range(1, count)]
        sections = [
            _Section(
                self._body[start:end],
                end is None,
                draw.getrandbits(32),
                set() if cuts else self._tried,
            )
            for start, end in pairwise([0, *cuts, None])
        ]
        each = math.ceil(min(_TURN_WINDOWS, len(positions), most_windows / count))
        results = side_by_side(lambda one, part: self._turn(one, part, each), sections, budget)
        self._take([section.operations for section in sections], results)
        return sum(result.windows for result in results)

    def _take(self, parts: list[list[Operation]], results: list[_Replanned]) -> None:
        """From the last section back, so that each relabels only what is settled."""
        tail: list[Operation] = []
        ends = list(range(self._task.size))
        for i in reversed(range(len(parts))):
            operations, moved, _ = results[i]
            old, new = parts[i] + tail, operations + relabelled(tail, moved)
            if self._suits_the_whole(parts[:i], old, new):
                tail, ends = new, [moved.get(wire, wire) for wire in ends]
            else:
                tail = old
        self._body, self._layout = tail, self._layout.then(ends)

    def _suits_the_whole(
        self, earlier: list[list[Operation]], old: list[Operation], new: list[Operation]
    ) -> bool:
        """CNOTs add up over the sections, but depth does not."""
        if not (self._task.metric.by_depth or self._task.keep_depth) or old == new:
            return True
        head = [operation for part in earlier for operation in part]
        return self._is_no_worse(head + new, head + old)

    def _is_no_worse(self, new: list[Operation], old: list[Operation]) -> bool:
        task = self._task
        if task.keep_depth and measure(new).is_deeper_than(measure(old)):
            return False
        after, before = (CircuitPlan.of(task.circuit.with_operations(ops)) for ops in (new, old))
        if task.metric.by_depth:
            return after.key(task.metric) <= before.key(task.metric)
        return after.cost(task.metric) <= before.cost(task.metric)

    def _turn(self, section: _Section, budget: Budget, most_windows: int) -> _Replanned:
        draw, operations = Random(section.seed), section.operations
        moved: dict[int, int] = {}
        end, windows = time.monotonic() + _TURN_SECONDS, 0
        while (positions := _cnots(operations)) and not budget.expired:
            is_clocked = budget.is_timed and len(positions) > _TURN_WINDOWS
            if time.monotonic() > end if is_clocked else windows >= most_windows:
                break
            windows += 1
            if found := self._with_a_window_replanned(operations, section, draw, budget):
                operations, more = found
                moved = more | {wire: more.get(to, to) for wire, to in moved.items()}
        return _Replanned(operations, moved, max(1, windows))

    def _with_a_window_replanned(
        self, operations: list[Operation], section: _Section, draw: Random, budget: Budget
    ) -> tuple[list[Operation], dict[int, int]] | None:
        task, shape = self._task, draw.choice(self._shapes)
        # A plan places its gates early, so half of the windows are planned from the other end.
        step = 1 if task.permute and not task.coupling else draw.choice((1, -1))
        ordered = operations[::step]
        cut = cut_at(ordered, draw.choice(_cnots(ordered)), shape, draw)
        window = Window(cut.inside, cut.wires, task.coupling)
        permute = task.permute and step == 1 and not window.has_pinned_gates
        if permute and task.coupling:  # then no later gate may leave its edge
            joint = (op.qubits for op in cut.after if len(op.qubits) > 1)
            permute = section.is_last and all(set(cut.wires).isdisjoint(wires) for wires in joint)
        key = (permute, *((op.name, op.qubits) for op in cut.inside))
        if window.cnots < _FEWEST_CNOTS or key in section.tried:
            return None
        section.tried.add(key)
        posed = window.task(permute)
        search = goal_count_search(_CNOT_WEIGHT, f",reopen_closed=true,bound={window.cnots + 1}")
        steps = self._caller.replan(posed, budget, search)
        if steps is None:
            return None
        inside, moved = window.replanned(posed, steps)
        new = [*cut.before, *inside, *relabelled(cut.after, moved)][::step]
        return (new, moved) if self._is_no_worse(new, operations) else None

    def _plan(self, body: list[Operation], layout: Layout) -> CircuitPlan:
        ending = [operation.relabelled(layout) for operation in self._ending]
        return CircuitPlan(self._task.circuit.with_operations([*body, *ending]), layout)


def _cnots(operations: list[Operation]) -> list[int]:
    """Their positions."""
    return [i for i, operation in enumerate(operations) if operation.kind is Kind.CNOT]
