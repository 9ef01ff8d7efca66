"""Makes one gate of each run, and hands runs through two-qubit gates to join their neighbours."""

import cmath
import math
from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass
from typing import NamedTuple

from cnot_core.circuit.forms import FORMS
from cnot_core.circuit.gates import decomposition, gate, rotations_of
from cnot_core.circuit.operations import Kind, Operation
from cnot_core.pauli.letters import X, Z
from plan_cnot.rewrites.basis.skeleton import Gap, Skeleton
from plan_cnot.rewrites.basis.symbolic import Run, symbolic_gates
from plan_cnot.rewrites.one_qubit import spinors
from plan_cnot.rewrites.one_qubit.phase import PhaseSum
from plan_cnot.rewrites.one_qubit.spinors import ONE

_ROTATIONS = tuple(spinors.ROTATION_NAMES.values())
_FLIP = spinors.turn(X, math.pi)


class _Link(NamedTuple):
    """Where on a wire two runs are: rotations pass between them within one stretch."""

    stretch: int  # numbers the wire's series of gates that have one axis there
    axis: int
    flipped: bool  # by an odd number of ECR controls so far, which negate what passes them


@dataclass(slots=True)
class _Placed:
    run: Run
    gap: Gap
    before: _Link | None  # with the gate before it included in `flipped`
    after: _Link | None
    lone: Operation | None  # the one gate that it still is


class Joiner:
    def __init__(self, noise: float, names: Container[str], general: str, phase: PhaseSum) -> None:
        """`names` are the gates that can be written without a definition, such as `general`."""
        self._noise, self._names, self._general, self._phase = noise, names, general, phase
        self._spinors = spinors.Spinors()

    def join(self, skeleton: Skeleton) -> None:
        measured = skeleton.measured_gaps()
        placed: dict[int, list[_Placed]] = defaultdict(list)
        links: dict[int, _Link | None] = {}
        for stretch, (operation, gaps) in enumerate(skeleton.steps):
            is_gate = operation.kind in (Kind.CNOT, Kind.STANDARD) and not operation.clbits
            form = FORMS.get(operation.name) if is_gate else None
            for side, (wire, gap) in enumerate(zip(operation.qubits, gaps, strict=True)):
                before = after = links.get(wire)
                if not form:
                    after = None
                elif not before or before.axis != form.axes[side]:
                    after = _Link(stretch, form.axes[side], False)
                if gap:
                    self._place(placed[wire], gap, before, after, id(gap) in measured)
                if form and after and form.flips(side):
                    after = after._replace(flipped=not after.flipped)
                links[wire] = after
        for wire, gap in skeleton.ends.items():
            if gap:
                self._place(placed[wire], gap, links.get(wire), None, False)
        for wire, runs in placed.items():
            for one in runs:
                one.gap += self._gates(one, wire)

    def _place(
        self,
        stack: list[_Placed],
        gap: Gap,
        before: _Link | None,
        after: _Link | None,
        is_measured: bool,
    ) -> None:
        noise, new = self._noise, _Placed(self._run(gap), gap, before, after, None)
        new.lone = gap[0] if len(gap) == 1 else None
        gap.clear()
        if self._vanishes(new) or (is_measured and new.run.is_about(Z, noise)):
            return
        if stack and (link := _between(stack[-1], new)):
            old = stack[-1]
            if new.run.is_about(link.axis, noise):
                old.run.extend(_passed(new.run, link, noise), noise)
                old.lone = None
                if self._vanishes(old):
                    stack.pop()
                return
            if old.run.is_about(link.axis, noise) or self._splits(stack):
                run = _passed(stack.pop().run, link, noise)
                run.extend(new.run, noise)
                new.run, new.lone = run, None
        stack.append(new)

    def _splits(self, stack: list[_Placed]) -> bool:
        """Whether the last run was a turn for each of its neighbours; the earlier has its own."""
        middle = stack[-1]
        link = _between(stack[-2], middle) if len(stack) > 1 else None
        if not link or middle.run.turns or not middle.after or link.axis == middle.after.axis:
            return False
        a, b = middle.run.last
        if link.axis == Z:  # a and ib then have the phase of that turn
            first = (cmath.rect(1, cmath.phase(a if abs(a) > abs(b) else 1j * b)), 0j)
        else:
            cos, sin = max((a.real, -b.imag), (-a.imag, b.real), key=lambda pair: math.hypot(*pair))
            first = spinors.turn(X, 2 * math.atan2(sin, cos))
        second = spinors.times(middle.run.last, spinors.inverse(first))
        if not spinors.is_about(second, middle.after.axis, self._noise):
            return False
        stack[-2].run.extend(_passed(Run([], first), link, self._noise), self._noise)
        stack[-2].lone, middle.run.last = None, second
        return True

    def _run(self, gates: Gap) -> Run:
        run, phases = Run(), self._phase.radians
        for operation in gates:
            if known := self._spinors.of(operation):
                run.last = spinors.times(known[0], run.last)
                phases.append(known[1])
                continue
            turns, phase = rotations_of(operation.name, operation.params)
            self._phase.add(phase)
            for turn in turns:
                run.add_turn(*turn, self._noise)
        return run

    def _vanishes(self, placed: _Placed) -> bool:
        run, lone = placed.run, placed.lone
        if run.turns or not spinors.is_scalar(run.last, self._noise):
            return False
        if lone and lone.name in _ROTATIONS and lone.params[0].eighths() is None:
            return False  # it is tiny, but no rounding of ours
        self._phase.radians.append(spinors.sign_between(run.last, ONE))
        return True

    def _gates(self, placed: _Placed, wire: int) -> list[Operation]:
        run, lone = placed.run, placed.lone
        if lone and lone.name in _ROTATIONS and lone.params[0].eighths() is None:
            return [self._writable(gate(lone.name, wire, params=lone.params))]
        if run.turns:
            found = symbolic_gates(run, wire, self._noise, self._general, self._phase)
            return list(map(self._writable, found))
        if self._vanishes(placed):
            return []
        operation, phase = spinors.one_gate(run.last, wire, self._noise, self._general)
        self._phase.radians.append(phase)
        return [self._writable(operation)]

    def _writable(self, operation: Operation) -> Operation:
        if operation.name in self._names:
            return operation
        below = decomposition(operation.name, operation.params)
        self._phase.add(below.phase)
        return below.operations[0].on(operation.qubits)


def _between(old: _Placed, new: _Placed) -> _Link | None:
    start, end = old.after, new.before
    if not start or not end or start.stretch != end.stretch:
        return None
    return _Link(start.stretch, start.axis, start.flipped != end.flipped)


def _passed(run: Run, link: _Link, noise: float) -> Run:
    if not link.flipped:
        return run
    negated = Run([], _FLIP)
    negated.extend(run, noise)
    negated.last = spinors.times(spinors.inverse(_FLIP), negated.last)
    return negated
