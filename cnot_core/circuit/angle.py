"""Gate parameters that add without rounding."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

# Beyond this, rounding an angle to a double changes it by more than about 1e-13.
LARGE = 1 << 10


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
        if not other.symbols:
            radians = self.radians + other.radians if other.radians else self.radians
            return Angle(self.pi + other.pi if other.pi else self.pi, radians, self.symbols)
        terms = dict(self.symbols)
        for symbol, coefficient in other.symbols:
            terms[symbol] = terms.get(symbol, 0) + coefficient
        symbols = frozenset(term for term in terms.items() if term[1])
        return Angle(self.pi + other.pi, self.radians + other.radians, symbols)

    def __mul__(self, factor: Fraction | int) -> "Angle":
        # Fractions are slow, and most angles have only one of the three parts.
        pi, radians, symbols = self.pi, self.radians, self.symbols
        if symbols:
            symbols = frozenset((symbol, c * factor) for symbol, c in symbols if factor)
        return Angle(pi and pi * factor, radians and radians * factor, symbols)

    def __truediv__(self, divisor: int) -> "Angle":
        return self * Fraction(1, divisor)

    def __neg__(self) -> "Angle":
        if self.symbols:
            return self * -1
        return Angle(self.pi and -self.pi, self.radians and -self.radians)

    def __sub__(self, other: "Angle") -> "Angle":
        return self + -other

    def __hash__(self) -> int:
        return hash((self.pi.as_integer_ratio(), self.radians.as_integer_ratio(), self.symbols))

    def __float__(self) -> float:
        if self.symbols:
            raise TypeError("a symbolic angle has no value")
        (a, b), (c, d) = self.pi.as_integer_ratio(), self.radians.as_integer_ratio()
        return a / b * math.pi + c / d

    def eighths(self) -> int | None:
        """k if this is k·π/4, to the 15 digits in which tools print such angles."""
        if self.symbols:
            return None
        (a, b), (c, d) = self.pi.as_integer_ratio(), self.radians.as_integer_ratio()
        if not c and 4 % b == 0:
            return a * 4 // b
        if abs(c) > LARGE * d or abs(a) > LARGE // 3 * b:  # a large double would pass for one
            return None
        steps = (a / b * math.pi + c / d) / (math.pi / 4)
        nearest = round(steps)
        return nearest if abs(steps - nearest) <= 1e-14 * min(abs(nearest), 64) else None

    def exceeds(self, limit: int) -> bool:
        """Whether its radians or its multiple of π do, whatever their sum."""
        (a, b), (c, d) = self.pi.as_integer_ratio(), self.radians.as_integer_ratio()
        return abs(c) > limit * d or abs(a) > limit // 3 * b

    def as_read(self) -> "Angle":
        """With large radians as the double that tools take them for. Use it before adding."""
        if not _exceeds(self.radians, LARGE):
            return self
        return replace(self, radians=Fraction(float(self.radians)))

    def reduced(self) -> "Angle":
        """Small enough to be written, by whole periods of 4π, which change no standard gate."""
        if not self.exceeds(LARGE):
            return self
        radians = self.radians
        while _exceeds(radians, LARGE):
            # sin and cos reduce a double exactly; the remainder by math.tau would not.
            rounded = float(radians)
            within = 2 * math.atan2(math.sin(rounded / 2), math.cos(rounded / 2))
            radians += Fraction(within) - Fraction(rounded)
        if radians != self.radians:
            radians = Fraction(repr(float(radians)))
        return Angle((self.pi + 2) % 4 - 2, radians, self.symbols)


def _exceeds(value: Fraction, limit: int) -> bool:
    numerator, denominator = value.as_integer_ratio()
    return abs(numerator) > limit * denominator


@lru_cache(maxsize=1 << 12, typed=True)
def pi_times(numerator: int, denominator: int = 1) -> Angle:
    return Angle(pi=Fraction(numerator, denominator))


def as_printed(value: float) -> Fraction:
    """The shortest decimal that gives this double."""
    return Fraction(*Decimal(repr(value)).as_integer_ratio())  # faster than Fraction's own parser


def sum_of(multiples: Iterable[tuple[Angle, int]]) -> Angle:
    """The sum of each angle so many times. Whole numerators add far faster than fractions."""
    pi, radians, symbols = Counter[int](), Counter[int](), defaultdict[Hashable, Fraction](Fraction)
    for angle, times in multiples:
        (a, b), (c, d) = angle.pi.as_integer_ratio(), angle.radians.as_integer_ratio()
        pi[b] += a * times
        radians[d] += c * times
        for symbol, coefficient in angle.symbols:
            symbols[symbol] += coefficient * times
    of_pi, rest = (sum(map(Fraction, tops.values(), tops), Fraction(0)) for tops in (pi, radians))
    return Angle(of_pi, rest, frozenset(term for term in symbols.items() if term[1]))
