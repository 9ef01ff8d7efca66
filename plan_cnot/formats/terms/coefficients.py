"""A term's coefficient, as the angle of its rotation."""

import re
from contextlib import suppress

from cnot_core.circuit.angle import Angle
from cnot_core.errors import InputError
from plan_cnot.formats.limits import MAX_COEFFICIENT
from plan_cnot.formats.qasm.angles import FUNCTIONS, constants, evaluate, number, unknown
from plan_cnot.formats.qasm.expressions import parse_expression
from plan_cnot.formats.qasm.library import BUILT_IN, LIBRARIES
from plan_cnot.formats.qasm.text import NAME, quoted

_ROUNDING = 1e-12  # the imaginary part that a transformation from fermions may leave
_NOT_NAMES = re.compile(
    r"(?i:nan|inf|infinity|na|none|null|true|false|[ijxyz]|(?:[ixyz]_?\d+)+)|[IXYZ_]+|[A-Z]\d+"
)
_TAKEN = {*LIBRARIES["stdgates.inc"], *BUILT_IN[3], "q"}


def real_part(coefficient: complex) -> float:
    if not abs(coefficient.real) <= MAX_COEFFICIENT or coefficient != coefficient:
        raise InputError(f"a coefficient must be a number within ±{MAX_COEFFICIENT:.0e}")
    if abs(coefficient.imag) > _ROUNDING:
        raise InputError(f"the coefficient {coefficient} is complex, so the term is not unitary")
    return coefficient.real


class Coefficients:
    """Reads numbers, and expressions in which any unknown name is a parameter."""

    def __init__(self) -> None:
        self.parameters: list[str] = []
        self._names = constants(2)
        self._angles: dict[str, Angle] = {}

    def angle(self, text: str) -> Angle:
        if text not in self._angles:
            value = _as_complex(text)
            angle = self._evaluated(text) * 2 if value is None else number(2 * real_part(value))
            self._angles[text] = angle
        return self._angles[text]

    def _evaluated(self, text: str) -> Angle:
        if re.search(r"\d,\d", text):
            raise InputError(f"{quoted(text)} has a comma: write a number as 1234.5")
        if re.search(r"[\d.][ij]\b|\bI\b", text):
            raise InputError(f"the coefficient {quoted(text)} is complex")
        if re.search(r"[\w.)]\s+[\w.(]|(?i:^n/a$)", text):
            raise InputError(f"{quoted(text)} is not a coefficient; a term is as in 0.25 X0 Z2")
        tree = parse_expression(text)
        for name in re.findall(rf"(?<![\w.]){NAME}", text):
            if name not in self._names and name not in FUNCTIONS:
                self._declare(name)
        angle = evaluate(tree, self._names, 2).angle
        real_part(float(Angle(angle.pi, angle.radians)))
        return angle

    def _declare(self, name: str) -> None:
        if _NOT_NAMES.fullmatch(name):
            raise InputError(f"{quoted(name)} is not a coefficient; a term is as in 0.25 X0 Z2")
        written = name
        while written in _TAKEN or written in self.parameters:
            written += "_"
        self.parameters.append(written)
        self._names[name] = unknown(written)


def _as_complex(text: str) -> complex | None:
    with suppress(ValueError):
        if text.lower().strip("+-()") != "j":
            return complex(re.sub(r"\s*([-+])\s*", r"\1", text) if " " in text else text)
    return None
