"""One-qubit gates in a qubit's own gates: turns about Z, which are free, and few pulses."""

import cmath
import math
from functools import cache
from typing import NamedTuple

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Operation
from cnot_core.pauli.letters import X, Z
from plan_cnot.rewrites.one_qubit import spinors
from plan_cnot.rewrites.one_qubit.phase import PhaseSum
from plan_cnot.rewrites.one_qubit.spinors import ONE, Spinor, as_angle, snapped, times

_QUARTER = math.pi / 2
_NOTHING = Angle()
_GENERAL = ("u", "u3")


class Spelling(NamedTuple):
    phase: str  # the gate that turns about Z
    pulse: str  # sx, or one that turns about X by any angle
    gates: frozenset[str]


USUAL = Spelling("rz", "sx", frozenset(("rz", "sx", "x")))


@cache
def spelling_of(gates: frozenset[str]) -> Spelling | None:
    """None if we know no way to make every gate of these."""
    phase, pulse = (
        next((name for name in names if name in gates), None)
        for names in (("rz", "p", "u1", *_GENERAL), ("rx", "r", *_GENERAL, "sx"))
    )
    return Spelling(phase, pulse, gates) if phase and pulse else None


class _Word(NamedTuple):
    operations: list[Operation]
    inverse: Spinor
    phase: float  # that the operations lack


class Speller:
    """Writes on one wire, and adds to `phase` what its gates lack."""

    def __init__(self, wire: int, spelling: Spelling, noise: float, phase: PhaseSum) -> None:
        self._wire, self._spelling, self._noise, self._phase = wire, spelling, noise, phase
        self.most_pulses = 2 if spelling.pulse == "sx" else 1
        self._words: dict[tuple[float, float], _Word] = {}

    def write_but_for_phase(self, spinor: Spinor, row: list[Operation]) -> Spinor:
        """Gives the last turn about Z, which is still to be done."""
        a, b = spinor
        tilt, first = snapped(2 * math.atan2(abs(b), abs(a)), self._noise), 0.0
        if not tilt:
            return a / abs(a), 0j
        if tilt != math.pi:
            first = snapped(-cmath.phase(a * b), self._noise)
        word = self._words.get((tilt, first))
        if word is None:
            word = self._words[tilt, first] = self._word(self._turns(tilt, first))
        row += word.operations
        self._phase.radians.append(word.phase)
        rest = times(spinor, word.inverse)[0]
        return rest / abs(rest), 0j

    def write(self, spinor: Spinor, row: list[Operation]) -> None:
        rest = self.write_but_for_phase(spinor, row)
        last = snapped(math.remainder(-2 * cmath.phase(rest[0]), math.tau), self._noise)
        word = self._words.get((0, last))
        if word is None:
            word = self._words[0, last] = self._word([(Z, last)])
        row += word.operations
        self._phase.radians.append(word.phase + math.pi * ((rest[0] * word.inverse[0]).real < 0))

    def symbolic(self, angle: Angle) -> Operation:
        if self._spelling.phase != "rz":
            self._phase.add(angle / -2)
        return self.phase_gate(angle)

    def phase_gate(self, angle: Angle) -> Operation:
        name = self._spelling.phase
        params = (_NOTHING, _NOTHING, angle) if name in _GENERAL else (angle,)
        return gate(name, self._wire, params=params)

    def _turns(self, tilt: float, first: float) -> list[tuple[int, float]]:
        """A turn about Z by `first` and one about Y by `tilt`, but for a last one about Z."""
        if tilt == math.pi:
            is_one = self.most_pulses == 1 or "x" in self._spelling.gates
            return [(X, tilt)] if is_one else [(X, _QUARTER)] * 2
        if tilt == _QUARTER or self.most_pulses == 1:
            return [(Z, first - _QUARTER), (X, tilt)]
        return [(Z, first), (X, _QUARTER), (Z, tilt - math.pi), (X, _QUARTER)]

    def _word(self, turns: list[tuple[int, float]]) -> _Word:
        operations, total, phase = [], ONE, 0.0
        for letter, radians in turns:
            if letter == X:
                operation = self._pulse(radians)
                is_root = operation.name in ("sx", "x")
            elif radians := snapped(math.remainder(radians, math.tau), self._noise):
                operation = self.phase_gate(as_angle(radians))
                is_root = operation.name != "rz"
            else:
                continue
            operations.append(operation)
            total = times(spinors.turn(letter, radians), total)
            phase -= radians / 2 * is_root  # a root of a Pauli is its turn times this phase
        return _Word(operations, spinors.inverse(total), phase)

    def _pulse(self, radians: float) -> Operation:
        _, name, gates = self._spelling
        fixed = "sx" if radians == _QUARTER else "x" if radians == math.pi else None
        if fixed and fixed in gates:
            return gate(fixed, self._wire)
        others = (-_QUARTER, _QUARTER) if name in _GENERAL else (0.0,) if name == "r" else ()
        return gate(name, self._wire, params=tuple(map(as_angle, (radians, *others))))
