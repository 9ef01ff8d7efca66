"""The symbols of an OpenQASM file as Qiskit's parameters."""

import math
import operator
from collections.abc import Callable, Hashable
from typing import Any

from qiskit.circuit import Parameter

from cnot_core.errors import InputError
from plan_cnot.formats.qasm.angles import FUNCTIONS
from plan_cnot.formats.qasm.expressions import Tree, parse_expression

_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
    "neg": operator.neg,
}


class Symbols:
    """Turns them into expressions in one Parameter for each name."""

    def __init__(self) -> None:
        self._parameters: dict[str, Parameter] = {}

    def __call__(self, symbol: Hashable) -> Any:
        return self._value(parse_expression(symbol)) if isinstance(symbol, str) else symbol

    def _value(self, tree: Tree) -> Any:
        if isinstance(tree, str):
            if not tree.isidentifier():
                return float(tree) if "." in tree else int(tree)
            return math.pi if tree == "pi" else self._parameters.setdefault(tree, Parameter(tree))
        sign, operands = tree[0].removesuffix("()"), [self._value(branch) for branch in tree[1:]]
        if sign in _OPERATORS and not (sign == "/" and {*map(type, operands)} == {int}):
            return _OPERATORS[sign](*operands)
        if sign == "sqrt":
            return operands[0] ** 0.5
        if sign in FUNCTIONS and hasattr(operands[0], sign):
            return getattr(operands[0], sign)()
        raise InputError(f"Qiskit has no counterpart of this use of {sign!r} in an angle")
