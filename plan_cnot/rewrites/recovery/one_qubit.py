"""One-qubit unitaries as the gates that hinder planning least."""

import cmath
import math
from fractions import Fraction
from functools import lru_cache

import numpy as np

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Operation
from cnot_core.circuit.unitaries import gate_matrix

Gates = tuple[tuple[str, float], ...]  # (name, angle), in order of time

HADAMARD, IDENTITY = gate_matrix("h"), np.eye(2, dtype=complex)
# Paulis pass through CNOTs. A rotation pins one of a wire's two vectors, and H pins both.
_HINDRANCE = {"x": 0.1, "z": 0.1, "rz": 1.0, "rx": 1.2, "h": 2.0}
_NOISE = 1e-13
_STEPS_IN_PI = 4096
_FINEST_STEP = math.pi / _STEPS_IN_PI


def plainest_gates(unitary: np.ndarray) -> Gates:
    """Gates whose product is `unitary` up to phase."""
    (a, b), (c, d) = unitary.tolist()
    tilt = _snapped(2 * math.atan2(abs(c), abs(a)))
    # unitary ∝ rz(last) · rx(tilt) · rz(first)
    if tilt == 0:
        return _plainest(_snapped(cmath.phase(d / a)), 0.0, 0.0)
    if tilt == math.pi:
        return _plainest(_snapped(cmath.phase(b / c)), tilt, 0.0)
    first = cmath.phase(1j * b / a)
    # Near a pole each angle is ill-conditioned, but their sum or difference is not.
    last = cmath.phase(d / a) - first if abs(a) > abs(c) else cmath.phase(c / b) + first
    return _plainest(_snapped(first), tilt, _snapped(last))


def hindrance(gates: Gates) -> float:
    return sum(_HINDRANCE[name] for name, _ in gates)


def phase_between(gates: Gates, unitary: np.ndarray) -> float:
    """The phase that makes the product of `gates` equal `unitary`."""
    return cmath.phase(np.vdot(matrix_of(gates), unitary))


def as_angle(radians: float) -> Angle:
    """A simple multiple of π, give or take rounding, is exactly that."""
    steps = round(radians / _FINEST_STEP)
    if abs(steps * _FINEST_STEP - radians) < _NOISE:
        return pi_times(steps, _STEPS_IN_PI)
    return Angle(radians=Fraction(repr(radians)))


@lru_cache(maxsize=4096)
def as_operations(gates: Gates) -> tuple[Operation, ...]:
    """On no wire yet."""
    return tuple(gate(name, params=(as_angle(angle),) if angle else ()) for name, angle in gates)


@lru_cache(maxsize=4096)
def matrix_of(gates: Gates) -> np.ndarray:
    product = IDENTITY
    for operation in as_operations(gates):
        product = gate_matrix(operation.name, operation.params) @ product
    return product


@lru_cache(maxsize=4096)
def _plainest(first: float, tilt: float, last: float) -> Gates:
    forms = [
        (("rz", first), ("rx", tilt), ("rz", last)),
        (("rz", first + math.pi), ("rx", -tilt), ("rz", last + math.pi)),
    ]
    if tilt == math.pi / 2:
        forms.append((("rz", first - tilt), ("h", 0.0), ("rz", last - tilt)))
    return min(map(_tidied, forms), key=hindrance)


def _tidied(gates: Gates) -> Gates:
    """Without rotations by nothing, and with half turns as Paulis."""
    kept = []
    for name, angle in gates:
        angle = _snapped(math.remainder(angle, math.tau))
        if abs(angle) == math.pi:
            kept.append((name[1], 0.0))
        elif angle or name == "h":
            kept.append((name, angle))
    return tuple(kept)


def _snapped(angle: float) -> float:
    nearest = round(angle / _FINEST_STEP) * _FINEST_STEP
    return nearest if abs(nearest - angle) < _NOISE else angle
