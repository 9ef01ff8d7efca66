"""A global phase, gathered from very many parts in linear time."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable
from fractions import Fraction

from cnot_core.circuit.angle import Angle, pi_times, sum_of

_STEPS_IN_PI = 64
_ROUNDING = 1e-15  # of each part


class PhaseSum:
    def __init__(self) -> None:
        self.radians: list[float] = []
        self.symbols: dict[Hashable, Fraction] = defaultdict(Fraction)
        self._exact: list[Angle] = []

    def add(self, angle: Angle) -> None:
        self._exact.append(angle)
        for symbol, coefficient in angle.symbols:
            self.symbols[symbol] += coefficient

    def added_to(self, phase: Angle) -> Angle:
        # Most parts are the same few objects, and ids are much faster to hash than angles.
        counts, parts = Counter(map(id, self._exact)), {id(part): part for part in self._exact}
        total = sum_of((part.as_read(), counts[key]) for key, part in parts.items())
        rest = math.remainder(math.fsum(self.radians), math.tau)
        steps = round(rest / math.pi * _STEPS_IN_PI)
        if abs(rest - steps * math.pi / _STEPS_IN_PI) <= _ROUNDING * len(self.radians):
            total += pi_times(steps, _STEPS_IN_PI)
        else:
            total += Angle(radians=Fraction(repr(rest)))
        if not (total.pi % 2 or total.radians or total.symbols):
            return phase
        total += phase.as_read()
        return Angle(1 - (1 - total.pi) % 2, total.radians, total.symbols).reduced()
