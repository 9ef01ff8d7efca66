"""Angles from Qiskit's numbers and parameter expressions, and back."""

import math
import re
from collections.abc import Callable, Hashable
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

from qiskit.circuit import Parameter, ParameterExpression

from cnot_core.circuit.angle import Angle, as_printed
from cnot_core.errors import InputError

_PI_STEPS = 1 << 12
_NOT_SMOOTH = re.compile(r"\b(?:sign|abs|conj)\(")  # their gradients fail or mislead


def as_angle(value: Any) -> Angle:
    if not isinstance(value, ParameterExpression) or not value.parameters:
        return _numeric(float(value))
    linear = _linear(value)
    return replace(linear or Angle(symbols=frozenset({(value, Fraction(1))})), spelling=value)


def _linear(value: ParameterExpression) -> Angle | None:
    """None unless it is a real sum of multiples of its parameters."""
    if isinstance(value, Parameter):
        return Angle(symbols=frozenset({(value, Fraction(1))}))
    if _NOT_SMOOTH.search(str(value)):
        return None
    try:
        slopes = {parameter: value.gradient(parameter) for parameter in value.parameters}
        if any(getattr(slope, "parameters", None) for slope in slopes.values()):
            return None
        symbols = frozenset((p, Fraction(repr(float(s)))) for p, s in slopes.items() if s != 0)
        return replace(_numeric(float(value.bind(dict.fromkeys(slopes, 0)))), symbols=symbols)
    except (ArithmeticError, RuntimeError, TypeError, ValueError):
        return None


def as_parameter(angle: Angle, symbol_value: Callable[[Hashable], Any] = lambda one: one) -> Any:
    if angle.spelling is not None and not isinstance(angle.spelling, str):
        return angle.spelling
    if not angle.symbols:
        return float(angle)
    total = float(Angle(angle.pi, angle.radians))
    for symbol, coefficient in sorted(angle.symbols, key=str):
        term = (
            symbol_value(symbol) if coefficient == 1 else symbol_value(symbol) * float(coefficient)
        )
        total = term if isinstance(total, float) and not total else total + term
    return total


@lru_cache(maxsize=1 << 12)
def _numeric(value: float) -> Angle:
    """The float nearest to a simple multiple of π stands for that multiple."""
    if not math.isfinite(value):
        raise InputError(f"an angle is {value}")
    steps = round(value / math.pi * _PI_STEPS) if abs(value) < 100 else 0
    simple = abs(steps * math.pi / _PI_STEPS - value) <= 2 * math.ulp(value)
    if simple:
        return Angle(Fraction(steps, _PI_STEPS), spelling=value)
    return Angle(radians=as_printed(value), spelling=value)
