"""One random point for the parameters of a circuit in both formats."""

import random
import re
from collections import ChainMap
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from cnot_core.circuit.angle import Angle
from plan_cnot.formats.qasm.angles import Value, constants, evaluate, number
from plan_cnot.formats.qasm.expressions import parse_expression
from plan_cnot.formats.qasm.text import NAME

_LOCAL = 0.37  # for every other name, such as a loop's variable, which Qiskit renames


class Binding:
    """The k-th name has the same value in every binding, where arcsin and log are real."""

    def __init__(self, names: Iterable[str]) -> None:
        draw = random.Random(0)
        self._values = {name: draw.uniform(0.2, 0.8) for name in names}
        self._names = constants(3) | {k: Value(number(v)) for k, v in self._values.items()}

    def __call__(self, angle: Angle) -> Angle:
        if not angle.symbols:
            return angle
        total = Angle(angle.pi, angle.radians)
        for symbol, coefficient in angle.symbols:
            total += self._value(symbol) * coefficient
        return total

    def _value(self, symbol: Any) -> Angle:
        """What has no value there stays a symbol."""
        try:
            if isinstance(symbol, str):
                local = {word: Value(number(_LOCAL)) for word in re.findall(NAME, symbol)}
                return evaluate(parse_expression(symbol), ChainMap(self._names, local), 3).angle
            values = {p: self._values.get(p.name, _LOCAL) for p in symbol.parameters}
            return number(float(symbol.bind(values)))
        except (ArithmeticError, RuntimeError, TypeError, ValueError):
            return Angle(symbols=frozenset({(symbol, Fraction(1))}))
