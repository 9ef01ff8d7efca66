"""SymPy's expressions as Qiskit's, with a parameter of the same name for each symbol."""

import math
import operator
from collections.abc import Callable
from typing import Any

from qiskit.circuit import Parameter

from cnot_core.errors import InputError

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "Add": lambda *terms: sum(terms),
    "Mul": lambda *factors: math.prod(factors),
    "Pow": operator.pow,
    "Abs": abs,
    **{name: operator.methodcaller(name) for name in ("sin", "cos", "tan", "exp", "log", "sign")},
    **{f"a{name}": operator.methodcaller(f"arc{name}") for name in ("sin", "cos", "tan")},
}


class SympyValues:
    def __init__(self) -> None:
        self._parameters: dict[str, tuple[Any, Parameter]] = {}

    def __call__(self, value: Any) -> Any:
        """A number stays one, as does a constant such as `E`."""
        if getattr(value, "is_number", True):
            number = complex(value)
            return number if number.imag else number.real
        if value.is_Symbol:
            name = str(value)
            symbol, parameter = self._parameters.setdefault(name, (value, Parameter(name)))
            if symbol != value:
                raise InputError(f"two different symbols are called {name!r}")
            return parameter
        if (kind := type(value).__name__) not in _FUNCTIONS:
            raise InputError(f"a coefficient cannot hold {kind}; are its symbols declared real?")
        return _FUNCTIONS[kind](*map(self, value.args))
