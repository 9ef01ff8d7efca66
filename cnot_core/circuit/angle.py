"""Gate parameters that add without rounding."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from fractions import Fraction


@dataclass(frozen=True, slots=True)
class Angle:
    """`pi`·π + `radians` + Σ coefficient·symbol.

    A symbol is whatever a reader cannot reduce to a number: a name, the text of an expression,
    or a Qiskit parameter expression. `spelling` is the angle as the input gave it, which a
    writer of the same format repeats; arithmetic drops it.
    """

    pi: Fraction = Fraction(0)
    radians: Fraction = Fraction(0)
    symbols: frozenset[tuple[Hashable, Fraction]] = frozenset()
    spelling: object = field(default=None, compare=False)

    def __add__(self, other: "Angle") -> "Angle":
        if not (other.symbols or other.radians):
            return Angle(self.pi + other.pi, self.radians, self.symbols)
        terms = dict(self.symbols)
        for symbol, coefficient in other.symbols:
            terms[symbol] = terms.get(symbol, 0) + coefficient
        symbols = frozenset(term for term in terms.items() if term[1])
        return Angle(self.pi + other.pi, self.radians + other.radians, symbols)

    def __mul__(self, factor: Fraction | int) -> "Angle":
        symbols = frozenset((symbol, c * factor) for symbol, c in self.symbols if factor)
        return Angle(self.pi * factor, self.radians * factor, symbols)

    def __truediv__(self, divisor: int) -> "Angle":
        return self * Fraction(1, divisor)

    def __neg__(self) -> "Angle":
        return self * -1

    def __sub__(self, other: "Angle") -> "Angle":
        return self + -other

    def __float__(self) -> float:
        if self.symbols:
            raise TypeError("a symbolic angle has no value")
        return float(self.pi) * math.pi + float(self.radians)

    def eighths(self) -> int | None:
        """k if this is k·π/4, to the 15 digits in which tools print such angles."""
        if self.symbols:
            return None
        if not self.radians and 4 % self.pi.denominator == 0:
            return self.pi.numerator * 4 // self.pi.denominator
        steps = float(self) / (math.pi / 4)
        nearest = round(steps)
        return nearest if abs(steps - nearest) <= 1e-14 * min(abs(nearest), 64) else None


def pi_times(numerator: int, denominator: int = 1) -> Angle:
    return Angle(pi=Fraction(numerator, denominator))
