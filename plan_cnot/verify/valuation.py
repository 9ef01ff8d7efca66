"""Angles as numbers, however large or symbolic they are."""

import math
import random
from collections.abc import Hashable
from enum import Enum, auto
from fractions import Fraction

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.operations import Kind, Operation
from plan_cnot.verify.rotations import ROTATIONS, Rotations

_NAMES = {Kind.CNOT: "cx", Kind.SWAP: "swap"}
_PERIOD = 4 * math.pi  # of every gate
_MAX_REMEMBERED = 1 << 12
_SYMBOL_BITS = 4096  # on each side of the point: no factor that a reader takes is that fine


class Reading(Enum):
    """What a large angle is taken for."""

    USUAL = auto()  # its radians as a float, and its multiple of π exactly
    EXACT = auto()
    FLOAT = auto()


class Valuation:
    """Gives each symbol a random value: what holds at a random point holds everywhere.

    For a symbol of a text it is huge and is multiplied exactly, so the least change in a factor
    shows. For one of Qiskit's it is small, because Qiskit's arithmetic rounds the factors.
    """

    def __init__(self, reading: Reading = Reading.USUAL) -> None:
        self.rounding = 0.0  # the most by which the readings of an angle have differed
        self._reading = reading
        self._known: dict[Hashable, tuple[Rotations, object]] = {}
        self._draw = random.Random(0)
        self._symbols: dict[Hashable, int] = {}  # in units of π / 2^_SYMBOL_BITS

    @property
    def has_expressions(self) -> bool:
        """Whether some symbol is more than a name, so that two of them might be related."""
        return any(not str(symbol).isidentifier() for symbol in self._symbols)

    def rotations(self, gate: Operation) -> Rotations:
        """Of a gate that `is_known`."""
        key = gate.kind, gate.name, id(gate.params)  # which is much faster to hash than angles
        if known := self._known.get(key):
            return known[0]
        if gate.kind is Kind.ROTATION:
            return [(gate.name, self.value(gate.params[0]))]
        rotations = ROTATIONS[_NAMES.get(gate.kind, gate.name)](*map(self.value, gate.params))
        if len(self._known) >= _MAX_REMEMBERED:  # angles that never recur must not keep others out
            self._known.clear()
        self._known[key] = rotations, gate.params  # kept alive, so that the id stays theirs
        return rotations

    def value(self, angle: Angle) -> float:
        (a, b), (c, d) = angle.pi.as_integer_ratio(), angle.radians.as_integer_ratio()
        of_pi, radians = a / b * math.pi, c / d
        total = of_pi + radians
        if abs(of_pi) > _PERIOD or abs(radians) > _PERIOD:
            total = self._large(angle)
        for symbol, coefficient in angle.symbols:
            if symbol not in self._symbols:
                whole_bits = _SYMBOL_BITS if isinstance(symbol, str) else 2
                self._symbols[symbol] = self._draw.getrandbits(whole_bits + _SYMBOL_BITS)
            top, bottom = coefficient.as_integer_ratio()
            bottom <<= _SYMBOL_BITS
            total += top * self._symbols[symbol] % (4 * bottom) / bottom * math.pi
        return total

    def _large(self, angle: Angle) -> float:
        of_pi = float(angle.pi % 4) * math.pi
        values = {
            Reading.USUAL: of_pi + _reduced(float(angle.radians)),
            Reading.EXACT: of_pi + _reduced_exactly(angle.radians),
            Reading.FLOAT: _reduced(float(Angle(angle.pi, angle.radians))),
        }
        chosen = values[self._reading]
        gaps = (abs(math.remainder(value - chosen, _PERIOD)) for value in values.values())
        self.rounding = max(self.rounding, *gaps)
        return chosen


def _reduced(radians: float) -> float:
    """The sine and cosine take off whole periods without error, which a remainder does not."""
    return 2 * math.atan2(math.sin(radians / 2), math.cos(radians / 2))


def _reduced_exactly(radians: Fraction) -> float:
    total = 0.0
    while abs(part := float(radians)) > _PERIOD:
        total += _reduced(part)
        radians -= Fraction(part)
    return total + part
