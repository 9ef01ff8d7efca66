"""One-qubit unitaries as the gates that hinder planning least."""

import cmath
import math
from functools import lru_cache

import numpy as np

Gates = tuple[tuple[str, float], ...]  # (name, angle), in order of time

HADAMARD = np.array([[1, 1], [1, -1]], dtype=complex) / math.sqrt(2)
IDENTITY = np.eye(2, dtype=complex)
_FIXED = {"h": HADAMARD, "x": IDENTITY[::-1], "z": np.diag([1, -1])}
# Paulis pass through CNOTs. A rotation pins one of a wire's two vectors, and H pins both.
_HINDRANCE = {"x": 0.1, "z": 0.1, "rz": 1.0, "rx": 1.2, "h": 2.0}
_NOISE = 1e-13
_FINEST_STEP = math.pi / 4096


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
    return cmath.phase(np.vdot(_product(gates), unitary))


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


@lru_cache(maxsize=4096)
def _product(gates: Gates) -> np.ndarray:
    product = IDENTITY
    for name, angle in gates:
        if name in _FIXED:
            product = _FIXED[name] @ product
        else:
            half = angle / 2
            product = (math.cos(half) * IDENTITY - 1j * math.sin(half) * _FIXED[name[1]]) @ product
    return product
