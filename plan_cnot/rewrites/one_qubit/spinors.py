"""One-qubit gates as two complex numbers, which Python multiplies faster than NumPy would."""

import cmath
import math
from functools import lru_cache

from cnot_core.circuit.angle import Angle, as_printed, pi_times
from cnot_core.circuit.gates import gate, rotations_of
from cnot_core.circuit.operations import Operation
from cnot_core.pauli.letters import LETTERS, X, Y, Z

Spinor = tuple[complex, complex]  # (a, b) is the matrix [[a, -b*], [b, a*]]
Turn = tuple[int, Angle]  # exp(-i·angle/2·letter)

ONE: Spinor = (1 + 0j, 0j)
ROTATION_NAMES = {X: "rx", Y: "ry", Z: "rz"}
_STEPS_IN_PI = 4096
_STEP = math.pi / _STEPS_IN_PI
_LAST_DIGITS = 1e-15
_NAMED = {(X, math.pi): "x", (Y, math.pi): "y", (Z, math.pi): "z"} | {
    (Z, eighths * math.pi / 4): name
    for eighths, name in ((1, "t"), (-1, "tdg"), (2, "s"), (-2, "sdg"))
}


def noise_for(gates: int) -> float:
    """By how much an angle may be snapped, so that all of a circuit's stay within 1e-9 or so."""
    return min(1e-12, max(2e-14, 1e-10 / max(gates, 1)))


def times(later: Spinor, earlier: Spinor) -> Spinor:
    (a, b), (c, d) = later, earlier
    return a * c - b.conjugate() * d, b * c + a.conjugate() * d


def inverse(spinor: Spinor) -> Spinor:
    return spinor[0].conjugate(), -spinor[1]


def turn(letter: int, radians: float) -> Spinor:
    cos, sin = math.cos(radians / 2), math.sin(radians / 2)
    if letter == Z:
        return complex(cos, -sin), 0j
    return complex(cos), complex(sin) if letter == Y else complex(0, -sin)


def component(spinor: Spinor, letter: int) -> float:
    """sin(angle/2) times this part of its axis."""
    a, b = spinor
    return -a.imag if letter == Z else b.real if letter == Y else -b.imag


def is_about(spinor: Spinor, letter: int, noise: float) -> bool:
    a, b = spinor
    off = abs(b) if letter == Z else math.hypot(a.imag, b.real if letter == X else b.imag)
    return off <= noise / 2


def is_scalar(spinor: Spinor, noise: float) -> bool:
    return abs(spinor[1]) + abs(spinor[0].imag) <= noise / 2


def axis_before(spinor: Spinor, letter: int, noise: float) -> tuple[int, int] | None:
    """The letter and sign of the Pauli that the gate turns into this one, if there is one."""
    moved = times(inverse(spinor), times(turn(letter, math.pi), spinor))
    for other in LETTERS:
        if is_about(moved, other, noise):
            return other, round(component(moved, other))
    return None


def radians_of(angle: Angle) -> float:
    """Less whole periods of 4π, which would only cost precision."""
    (a, b), (c, d) = angle.pi.as_integer_ratio(), angle.radians.as_integer_ratio()
    radians = c / d
    if abs(radians) > 2 * math.tau:
        radians = 2 * math.atan2(math.sin(radians / 2), math.cos(radians / 2))
    return ((a + 2 * b) % (4 * b) - 2 * b) / b * math.pi + radians


def snapped(radians: float, noise: float) -> float:
    nearest = round(radians / _STEP) * _STEP
    return nearest if abs(nearest - radians) <= noise else radians


@lru_cache(maxsize=4096)
def as_angle(radians: float) -> Angle:
    """A snapped angle as its multiple of π, and 0.30000000000000004 as 0.3."""
    steps = round(radians / _STEP)
    if steps * _STEP == radians:
        return pi_times(steps, _STEPS_IN_PI)
    short = round(radians, 10)
    return Angle(radians=as_printed(short if abs(short - radians) < _LAST_DIGITS else radians))


def euler_angles(spinor: Spinor, noise: float) -> tuple[float, float, float]:
    """Those of `u`, snapped. At a pole the last is 0."""
    a, b = spinor
    theta = snapped(2 * math.atan2(abs(b), abs(a)), noise)
    half_sum, half_gap = -cmath.phase(a), cmath.phase(b)
    if theta in (0, math.pi):
        return theta, _principal(2 * (half_gap if theta else half_sum), noise), 0.0
    return theta, _principal(half_sum + half_gap, noise), _principal(half_sum - half_gap, noise)


def from_euler_angles(theta: float, phi: float, lam: float) -> Spinor:
    return (
        cmath.rect(math.cos(theta / 2), -(phi + lam) / 2),
        cmath.rect(math.sin(theta / 2), (phi - lam) / 2),
    )


def sign_between(first: Spinor, second: Spinor) -> float:
    """As a phase, for two that are equal but for it."""
    overlap = first[0].conjugate() * second[0] + first[1].conjugate() * second[1]
    return 0.0 if overlap.real > 0 else math.pi


def one_gate(
    spinor: Spinor, wire: int, noise: float, general: str = "u3", named: bool = True
) -> tuple[Operation, float]:
    """The plainest gate for it, and the phase by which that must be multiplied."""
    for letter in LETTERS if named else ():
        if is_about(spinor, letter, noise):
            radians = _principal(2 * math.atan2(component(spinor, letter), spinor[0].real), noise)
            sign = sign_between(spinor, turn(letter, radians))
            if name := _NAMED.get((letter, radians)):
                return gate(name, wire), sign - radians / 2
            return gate(ROTATION_NAMES[letter], wire, params=(as_angle(radians),)), sign
    angles = euler_angles(spinor, noise)
    phase = sign_between(spinor, from_euler_angles(*angles)) - (angles[1] + angles[2]) / 2
    if named and angles == (math.pi / 2, 0, math.pi):
        return gate("h", wire), phase
    return gate(general, wire, params=tuple(map(as_angle, angles))), phase


def _principal(radians: float, noise: float) -> float:
    radians = snapped(math.remainder(radians, math.tau), noise)
    return math.pi if radians == -math.pi else radians


class Spinors:
    """Remembers each standard gate's spinor and phase."""

    def __init__(self) -> None:
        # The angles are kept alive, so that their id stays theirs.
        self._known: dict[tuple[str, int], tuple[tuple[Spinor, float] | None, object]] = {}

    def of(self, operation: Operation) -> tuple[Spinor, float] | None:
        """None if an angle is symbolic."""
        name, params = operation.name, operation.params
        known = self._known.get((name, id(params)))
        if known is None:
            known = self._known[name, id(params)] = _spinor_and_phase(name, params), params
        return known[0]


def _spinor_and_phase(name: str, params: tuple[Angle, ...]) -> tuple[Spinor, float] | None:
    if any(angle.symbols for angle in params):
        return None
    if name in ("u", "u3"):  # common enough to be spared the table's exact arithmetic
        theta, phi, lam = map(radians_of, params)
        return from_euler_angles(theta, phi, lam), (phi + lam) / 2
    turns, phase = rotations_of(name, [angle.as_read().reduced() for angle in params])
    spinor = ONE
    for letter, angle in turns:
        spinor = times(turn(letter, radians_of(angle)), spinor)
    return spinor, radians_of(phase)
