"""Runs of one-qubit gates with symbolic angles, in as few gates as leave those angles linear."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Operation
from cnot_core.pauli.letters import X, Y, Z
from plan_cnot.rewrites.one_qubit import spinors
from plan_cnot.rewrites.one_qubit.phase import PhaseSum
from plan_cnot.rewrites.one_qubit.spinors import ONE, Spinor, Turn

# `u` with a symbolic first or last rotation adds a term to the global phase, and readers of
# OpenQASM fail on a sum of very many.
_MAX_PHASE_SYMBOLS = 64
_MAX_STEPS_BACK = 3
_QUARTER = pi_times(1, 2)
_NOTHING = Angle()


@dataclass(slots=True)
class Run:
    """Symbolic turns, each after a numeric gate, and then a last numeric gate."""

    turns: list[tuple[Spinor, Turn]] = field(default_factory=list)
    last: Spinor = ONE

    def add_turn(self, letter: int, angle: Angle, noise: float) -> None:
        """Numeric gates move behind the turn if they only change its letter or its sign."""
        if not angle.symbols:
            self.last = spinors.times(spinors.turn(letter, spinors.radians_of(angle)), self.last)
            return
        axis = (letter, 1) if self.last is ONE else spinors.axis_before(self.last, letter, noise)
        if axis is None:
            self.turns.append((self.last, (letter, angle)))
            self.last = ONE
            return
        letter, angle, first = axis[0], angle if axis[1] > 0 else -angle, ONE
        if self.turns and self.turns[-1][1][0] == letter:
            first, (_, earlier) = self.turns.pop()
            angle += earlier
        if angle.symbols:
            self.turns.append((first, (letter, angle)))
        else:
            rest = spinors.turn(letter, spinors.radians_of(angle))
            self.last = spinors.times(self.last, spinors.times(rest, first))

    def extend(self, other: "Run", noise: float) -> None:
        for first, turn in other.turns:
            self.last = spinors.times(first, self.last)
            self.add_turn(*turn, noise)
        self.last = spinors.times(other.last, self.last)

    def is_about(self, letter: int, noise: float) -> bool:
        return spinors.is_about(self.last, letter, noise) and all(
            turn[0] == letter and spinors.is_about(first, letter, noise)
            for first, turn in self.turns
        )


def symbolic_gates(
    run: Run, wire: int, noise: float, general: str, phase: PhaseSum
) -> list[Operation]:
    """`general` is the name of the gate with three angles."""
    packings = []
    for turns, last in _forms(run, noise):
        packing = _Packing(noise, len(phase.symbols) < _MAX_PHASE_SYMBOLS)
        for first, turn in turns:
            packing.add_numeric(first)
            packing.add(*turn)
        packing.add_numeric(last)
        packings.append(packing)
        if len(packing.gates) == 1:
            break
    best = min(packings, key=lambda packing: len(packing.gates))
    phase.radians.append(best.sign)
    return [found for euler in best.gates if (found := euler.gate(wire, noise, general, phase))]


def _forms(run: Run, noise: float) -> Iterator[tuple[list[tuple[Spinor, Turn]], Spinor]]:
    """The run, and the same with its last numeric gate a few turns earlier."""
    yield run.turns, run.last
    turns, moving = list(run.turns), run.last
    for at in reversed(range(len(turns))[-_MAX_STEPS_BACK:]):
        first, (letter, angle) = turns[at]
        axis = spinors.axis_before(spinors.inverse(moving), letter, noise)
        if axis is None or spinors.is_scalar(moving, noise):
            return
        moving, turn = spinors.times(moving, first), (axis[0], angle * axis[1])
        turns[at] = moving, turn
        yield list(turns), ONE
        turns[at] = ONE, turn


@dataclass
class _Euler:
    """Turns about Z, Y and Z, in order of time."""

    lam: Angle = _NOTHING
    theta: Angle = _NOTHING
    phi: Angle = _NOTHING

    def takes(self, letter: int, angle: Angle) -> bool:
        """Adds a turn about Y or Z, if it can."""
        if letter == Z:
            self.phi += angle
        elif _is_half_turns(self.phi):
            self.theta += -angle if self.phi.pi % 2 else angle
        elif _is_half_turns(angle):
            self.theta, self.phi = self.theta + angle, -self.phi if angle.pi % 2 else self.phi
        elif _is_half_turns(self.theta):
            self.lam += -self.phi if self.theta.pi % 2 else self.phi
            self.theta, self.phi = self.theta + angle, _NOTHING
        else:
            return False
        return True

    def gate(self, wire: int, noise: float, general: str, phase: PhaseSum) -> Operation | None:
        lam, theta, phi = self.lam, self.theta, self.phi
        if not (lam.symbols or theta.symbols or phi.symbols):
            spinor = spinors.from_euler_angles(*map(spinors.radians_of, (theta, phi, lam)))
            if spinors.is_scalar(spinor, noise):
                phase.radians.append(spinors.sign_between(spinor, ONE))
                return None
            found, lacking = spinors.one_gate(spinor, wire, noise, general)
            phase.radians.append(lacking)
            return found
        total = lam + phi
        if theta == _NOTHING:
            return gate("rz", wire, params=(phi if lam == _NOTHING else total,))
        if _is_half_turns(total) and not total.pi % 2 and _is_half_turns(lam * 2):
            quarters = int(lam.pi * 2) % 4
            phase.add(total / 2)
            angle = -theta if quarters > 1 else theta
            return gate("rx" if quarters % 2 else "ry", wire, params=(angle,))
        phase.add(total / -2)
        return gate(general, wire, params=(theta, phi, lam))


class _Packing:
    def __init__(self, noise: float, may_add_phase: bool) -> None:
        self.gates: list[_Euler] = []
        self.sign = 0.0
        self._noise, self._may_add_phase = noise, may_add_phase

    def add_numeric(self, spinor: Spinor) -> None:
        theta, phi, lam = spinors.euler_angles(spinor, self._noise)
        self.sign += spinors.sign_between(spinor, spinors.from_euler_angles(theta, phi, lam))
        for letter, radians in ((Z, lam), (Y, theta), (Z, phi)):
            if radians:
                self.add(letter, spinors.as_angle(radians))
        self.sign %= math.tau

    def add(self, letter: int, angle: Angle) -> None:
        if self.gates and self._is_apart(self.gates[-1], letter, angle):
            self.gates.append(_Euler())
        # The turns around an X start its gate, if it needs a new one.
        if letter == X:
            last = self.gates[-1] if self.gates else None
            trial = last and _Euler(last.lam, last.theta, last.phi + _QUARTER)
            if trial and trial.takes(Y, angle):
                trial.phi -= _QUARTER
                self.gates[-1] = trial
            else:
                self.gates.append(_Euler(_QUARTER, angle, -_QUARTER))
        elif not (self.gates and self.gates[-1].takes(letter, angle)):
            self.gates.append(_Euler(theta=angle) if letter == Y else _Euler(phi=angle))

    def _is_apart(self, last: _Euler, letter: int, angle: Angle) -> bool:
        if self._may_add_phase:
            return False
        return bool(angle.symbols and last.theta != _NOTHING if letter == Z else last.phi.symbols)


def _is_half_turns(angle: Angle) -> bool:
    return not angle.symbols and not angle.radians and angle.pi.denominator == 1
