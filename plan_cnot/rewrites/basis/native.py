"""Writes a circuit of CNOTs, rzz and one-qubit gates in a device's own gates."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import NamedTuple

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.branches import with_gate_runs
from cnot_core.circuit.endings import sealing_measurements
from cnot_core.circuit.forms import FORMS
from cnot_core.circuit.gates import gate, rotations_of
from cnot_core.circuit.operations import Circuit, Kind, Operation, cnot, without_swaps
from cnot_core.circuit.rewriting import Translation
from cnot_core.device import ANY_ANGLE, Device, PairGate
from cnot_core.pauli.letters import X, Y, Z
from plan_cnot.rewrites.basis.gaps import Gap, best_turn_about_x, gain_of_flip
from plan_cnot.rewrites.basis.pulses import USUAL, Speller, spelling_of
from plan_cnot.rewrites.one_qubit import spinors
from plan_cnot.rewrites.one_qubit.phase import PhaseSum
from plan_cnot.rewrites.one_qubit.spinors import ONE, Spinor, inverse, times, turn

_QUARTER = math.pi / 2
_FLIP, _UNFLIP = turn(X, math.pi), turn(X, -math.pi)
_MEASURED = "measured"
# The gate that takes the first axis to the second.
_ONTO = {(X, Z): turn(Y, -_QUARTER), (Y, Z): turn(X, _QUARTER), (Z, X): turn(Y, _QUARTER)}
_CNOT_ANGLE = pi_times(-1, 2)


class _Step(NamedTuple):
    """An operation with the gap before each of its qubits, and the row that it is written to."""

    what: PairGate | Operation | str | None  # None: a symbolic turn about Z
    wires: tuple[int, ...]
    gaps: Sequence[Gap]
    angle: Angle
    row: list[Operation]


def in_device_gates(circuit: Circuit, device: Device, zero: Collection[int] = ()) -> Translation:
    """Exact, with the global phase, on states whose wires `zero` start in |0⟩.

    A phase before a final measurement may go. Every two-qubit gate must be on a live edge.
    """
    noise = spinors.noise_for(len(circuit.operations))
    writer = _Writer(device, range(circuit.width), noise, set())
    operations = writer.written(circuit.operations, is_whole=True)
    operations, dropped = writer.without_first_phases(operations, zero)
    phase = writer.phase.added_to(circuit.phase)
    result = replace(circuit, operations=tuple(operations), phase=phase)
    return Translation(result, opened=frozenset(writer.opened), first_phases=tuple(dropped))


class _Writer:
    def __init__(self, device: Device, outer: Sequence[int], noise: float, opened: set) -> None:
        """`outer` is the device's qubit for each wire."""
        self._device, self._outer, self._noise, self.opened = device, outer, noise, opened
        self.phase, self._spinors = PhaseSum(), spinors.Spinors()
        self._ends: dict[int, Gap] = {}
        self._spellers: dict[int, Speller] = {}
        self._steps: list[_Step] = []
        self._rows: list[list[Operation]] = []

    def written(
        self, operations: Sequence[Operation], *, is_whole: bool = False
    ) -> list[Operation]:
        spelled = list(self._spelled(operations))
        final = sealing_measurements(spelled) if is_whole else ()
        standard, ends, phases = Kind.STANDARD, self._ends, self.phase.radians
        for position, operation in enumerate(spelled):
            kind, wires = operation.kind, operation.qubits
            if kind is standard and len(wires) == 1 and not operation.clbits:
                if known := self._spinors.of(operation):
                    gap = ends.get(wires[0]) or self._open(wires[0])
                    gap.spinor = times(known[0], gap.spinor)
                    phases.append(known[1])
                else:
                    self._add_symbolic(operation)
            elif kind is Kind.CNOT or _is_rzz(operation):
                self._add_entangler(operation)
            else:
                kept = with_gate_runs(operation, self._body) if operation.body else operation
                self._add(_MEASURED if position in final else kept, wires).row.append(kept)
        for step in self._steps:
            self._write(step)
        for wire, gap in ends.items():
            if gap.spinor is not ONE:
                self._speller(wire).write(gap.spinor, gap.row)
        return list(chain.from_iterable(self._rows))

    def without_first_phases(
        self, operations: list[Operation], zero: Collection[int]
    ) -> tuple[list[Operation], list[Operation]]:
        """(the rest, the numeric rz gates that act first on a wire in |0⟩)."""
        waiting = self._spellers.keys() & set(zero)
        kept: list[Operation] = []
        dropped: list[Operation] = []
        for position, operation in enumerate(operations):
            if not waiting:
                return kept + operations[position:], dropped
            is_phase = operation.kind is Kind.STANDARD and operation.name == "rz"
            if is_phase and operation.qubits[0] in waiting and not operation.params[0].symbols:
                dropped.append(operation)
                self.phase.radians.append(-spinors.radians_of(operation.params[0]) / 2)
            else:
                kept.append(operation)
            waiting.difference_update(operation.qubits)
        return kept, dropped

    def _spelled(self, operations: Iterable[Operation]) -> Iterator[Operation]:
        """An rzz that the device cannot do takes two CNOTs."""
        for operation in without_swaps(operations):
            if operation.name == "rzz" and _is_rzz(operation) and not self._rotation(operation):
                a, b = operation.qubits
                self.opened.add(((self._outer[a], self._outer[b]), operation.params))
                yield from (cnot(a, b), gate("rz", b, params=operation.params), cnot(a, b))
            else:
                yield operation

    def _rotation(self, rzz: Operation) -> PairGate | None:
        native = self._device.rotations.get(tuple([self._outer[wire] for wire in rzz.qubits]))
        if native is None or native.angles == ANY_ANGLE:
            return native
        angle = rzz.params[0]
        return None if angle.symbols or not native.allowed_turns(float(angle.reduced())) else native

    def _body(self, gates: list[Operation], outer: Sequence[int]) -> list[Operation]:
        writer = _Writer(self._device, outer, self._noise, self.opened)
        found = writer.written(gates)
        # An empty condition could not be written in OpenQASM 2.
        return found or [writer._speller(gates[0].qubits[0]).phase_gate(Angle())]

    def _open(self, wire: int) -> Gap:
        """Gaps are written as early as they can be, so that final measurements stay together."""
        gap = self._ends[wire] = Gap()
        self._rows.append(gap.row)
        return gap

    def _add(
        self,
        what: PairGate | Operation | str | None,
        wires: tuple[int, ...],
        angle: Angle = _CNOT_ANGLE,
    ) -> _Step:
        gaps = [self._ends.get(wire) or self._open(wire) for wire in wires]
        step = _Step(what, wires, gaps, angle, [])
        self._steps.append(step)
        self._rows.append(step.row)
        for wire, gap in zip(wires, gaps, strict=True):
            gap.next = self._open(wire)
        return step

    def _add_symbolic(self, operation: Operation) -> None:
        turns, phase = rotations_of(operation.name, operation.params)
        self.phase.add(phase)
        for letter, angle in turns:
            if angle.symbols:
                (gap,) = self._add(None, operation.qubits, angle).gaps
                _end_on(gap, *_sides(letter, ONE, Z, ONE), Z)
            else:
                gap = self._ends.get(operation.qubits[0]) or self._open(operation.qubits[0])
                gap.spinor = times(turn(letter, spinors.radians_of(angle)), gap.spinor)

    def _add_entangler(self, operation: Operation) -> None:
        wires, outer = operation.qubits, self._outer
        pair = outer[wires[0]], outer[wires[1]]
        if operation.kind is Kind.CNOT:
            name, native, angle = "cx", self._device.entanglers[pair], _CNOT_ANGLE
        else:
            name, native, angle = "rzz", self._device.rotations[pair], operation.params[0].reduced()
        is_turned = native.qubits != pair
        step = self._add(native, wires[::-1] if is_turned else wires, angle)
        sides, phase = _translation(name, native.name, is_turned)
        self.phase.radians.append(phase)
        for gap, side in zip(step.gaps, sides, strict=True):
            _end_on(gap, *side)

    def _write(self, step: _Step) -> None:
        what, wires, gaps, angle, row = step
        if isinstance(what, PairGate):
            self._write_entangler(what, step)
        elif what is None:
            flips = gain_of_flip(gaps[0], False) > 0
            self._pass_z(wires[0], gaps[0], flips, ONE)
            row.append(self._speller(wires[0]).symbolic(-angle if flips else angle))
        else:
            for wire, gap in zip(wires, gaps, strict=True):
                if gap.spinor is not ONE:
                    speller = self._speller(wire)
                    write = speller.write_but_for_phase if what is _MEASURED else speller.write
                    write(gap.spinor, gap.row)

    def _write_entangler(self, native: PairGate, step: _Step) -> None:
        _, wires, gaps, angle, row = step
        form = FORMS[native.name]
        gains = [
            gain_of_flip(gap, form.flips(side)) if form.axes[side] == Z else -math.inf
            for side, gap in enumerate(gaps)
        ]
        flips = [gains[0] > 0, gains[1] > 0]
        sign = 1 if flips[0] == flips[1] else -1
        if form.angle is not None:
            halves = round((form.angle + sign * _QUARTER) / math.pi)
            row.append(_entangler(native.name, wires))
        else:
            allowed = {sign: 0} if angle.symbols else native.allowed_turns(float(angle))
            if sign not in allowed:
                cheaper = int(abs(gains[1]) < abs(gains[0]))
                flips[cheaper], sign = not flips[cheaper], -sign
            halves = allowed[sign]
            turned = native.clamped(angle * sign + pi_times(halves))
            row.append(gate(native.name, *wires, params=(turned,)))
        # The gate turns `halves` half turns too far, and each is i times a half turn on each qubit.
        self.phase.radians.append(-halves * _QUARTER)
        for side, (wire, gap) in enumerate(zip(wires, gaps, strict=True)):
            excess = _half_turns(form.axes[side], -halves)
            if form.axes[side] == Z:
                self._pass_z(wire, gap, flips[side], excess, inverse(_after(native.name, side)))
            else:
                self._pass_x(wire, gap, excess)

    def _pass_z(
        self, wire: int, gap: Gap, flips: bool, excess: Spinor, first: Spinor = ONE
    ) -> None:
        spinor = times(_FLIP, gap.spinor) if flips else gap.spinor
        rest = self._speller(wire).write_but_for_phase(spinor, gap.row)
        handed = times((rest[0] * excess[0], 0j), first)
        assert gap.next is not None
        gap.next.spinor = times(gap.next.spinor, times(_UNFLIP, handed) if flips else handed)

    def _pass_x(self, wire: int, gap: Gap, excess: Spinor) -> None:
        assert gap.next is not None
        speller = self._speller(wire)
        gap.next.spinor = times(gap.next.spinor, excess)
        added = turn(X, spinors.snapped(best_turn_about_x(gap, speller.most_pulses), self._noise))
        speller.write(times(added, gap.spinor), gap.row)
        gap.next.spinor = times(gap.next.spinor, inverse(added))

    def _speller(self, wire: int) -> Speller:
        speller = self._spellers.get(wire)
        if speller is None:
            spelling = spelling_of(self._device.qubits[self._outer[wire]].gates) or USUAL
            speller = self._spellers[wire] = Speller(wire, spelling, self._noise, self.phase)
        return speller


def _is_rzz(operation: Operation) -> bool:
    return operation.kind is Kind.STANDARD and operation.name == "rzz" and not operation.clbits


def _end_on(gap: Gap, before: Spinor, after: Spinor, axis: int) -> None:
    assert gap.next is not None
    gap.axis, gap.next.spinor = axis, after
    if before is not ONE:
        gap.spinor = times(before, gap.spinor)


def _sides(
    axis: int, after: Spinor, native_axis: int, native_after: Spinor
) -> tuple[Spinor, Spinor]:
    """The gates before and after a native one. On Z, its own last gate waits for the flip."""
    onto = _ONTO.get((axis, native_axis), ONE)
    back = times(after, inverse(onto))
    return onto, times(back, inverse(native_after)) if native_axis == X else back


@cache
def _translation(
    name: str, native_name: str, is_turned: bool
) -> tuple[list[tuple[Spinor, Spinor, int]], float]:
    given, native, sides = FORMS[name], FORMS[native_name], []
    for side, axis in enumerate(native.axes):
        own = given.axes[side ^ is_turned], _after(name, side ^ is_turned)
        sides.append((*_sides(*own, axis, _after(native_name, side)), axis))
    return sides, given.phase - native.phase


@cache
def _after(name: str, side: int) -> Spinor:
    return turn(*FORMS[name].turns[side])


@cache
def _half_turns(axis: int, count: int) -> Spinor:
    return turn(axis, count % 4 * math.pi)


@cache
def _entangler(name: str, wires: tuple[int, ...]) -> Operation:
    return gate(name, *wires)
