"""Exact values of expressions, and their way back to text."""

import math
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.errors import InputError
from plan_cnot.formats.qasm.expressions import Tree
from plan_cnot.formats.qasm.text import quoted

FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")},
    **{a + name: getattr(math, "a" + name) for a in ("a", "arc") for name in ("sin", "cos", "tan")},
    "ln": math.log,
    "pow": math.pow,
    "floor": math.floor,
    "ceiling": math.ceil,
}
_OPERATORS: dict[str, Callable[..., float]] = {
    "*": float.__mul__,
    "/": float.__truediv__,
    "%": math.fmod,
    "**": math.pow,
    "^": math.pow,
}
_CAST = re.compile(r"(?:(u?int|bool)|float|angle)(?:\[\w+\])?|mod|popcount")
_MAX_BITS = 2048  # beyond this a fraction is rounded, so that nesting cannot blow it up
_MAX_SYMBOL_LENGTH = 10_000


class Value(NamedTuple):
    """`integer` spells it where its type is an integer's, because those divide differently."""

    angle: Angle
    integer: str = ""
    shape: tuple[int, ...] = ()  # of an array


def number(value: float) -> Angle:
    return Angle(radians=Fraction(repr(value)))


def whole(value: int) -> Value:
    return Value(Angle(radians=Fraction(value)), str(value))


def unknown(text: str, *, integer: bool = False) -> Value:
    """A value known only at run time. Its symbol is text that can stand as a real factor."""
    if len(text) > _MAX_SYMBOL_LENGTH:
        raise InputError(f"a symbolic angle grows beyond {_MAX_SYMBOL_LENGTH:,} characters")
    symbol = f"(1.0*{text})" if integer else text
    return Value(Angle(symbols=frozenset({(symbol, Fraction(1))})), text if integer else "")


def constants(version: int) -> dict[str, Value]:
    angles = {"pi π": pi_times(1)}
    if version == 3:
        angles |= {"tau τ": pi_times(2), "euler ℇ": number(math.e)}
    return {name: Value(angle) for names, angle in angles.items() for name in names.split()}


def evaluate(tree: Tree, names: Mapping[str, Value], version: int) -> Value:
    try:
        value = _value(tree, names, version)
        if not math.isfinite(float(value.angle.pi) * math.pi + float(value.angle.radians)):
            raise OverflowError
    except InputError:
        raise
    except (ArithmeticError, ValueError, TypeError) as error:
        cause = "divides by zero" if isinstance(error, ZeroDivisionError) else "has no real value"
        raise InputError(f"an expression {cause}") from None
    return value


def with_whole_division(tree: Tree) -> Tree:
    """For where only an integer can stand, so that 5/2 can only be 2."""
    if isinstance(tree, str):
        return tree
    return ("//" if tree[0] == "/" else tree[0], *map(with_whole_division, tree[1:]))


def as_integer(angle: Angle) -> int | None:
    return int(angle.radians) if _is_rational(angle) and angle.radians.denominator == 1 else None


def spell(angle: Angle) -> str:
    """As the input had it; otherwise text that reads back as exactly this angle."""
    return angle.spelling if isinstance(angle.spelling, str) else canonical(angle)


def canonical(angle: Angle) -> str:
    terms = [*sorted((str(symbol), c) for symbol, c in angle.symbols), ("pi", angle.pi)]
    parts = [_term(coefficient, symbol) for symbol, coefficient in terms if coefficient]
    if angle.radians:
        parts.append(_real(angle.radians))
    return " + ".join(parts).replace(" + -", " - ") or "0"


def _value(tree: Tree, names: Mapping[str, Value], version: int) -> Value:
    if isinstance(tree, str):
        if tree in names:
            return names[tree]
        if tree[0].isdigit() or tree[0] == ".":
            return _literal(tree, version)
        raise InputError(f"{quoted(tree)} is not defined")
    sign, *branches = tree
    if sign == "^" and version == 3:
        raise InputError("a power is written ** in OpenQASM 3, not ^")
    operands = [_value(branch, names, version) for branch in branches]
    if sign.endswith("()"):
        return _call(sign[:-2], operands, version)
    if sign == "[]":  # its type may be an integer's, so it is not divided exactly
        if not operands[0].angle.symbols:
            raise InputError("only a variable can be indexed")
        indices = ", ".join(map(_text, operands[1:]))
        text = f"{operands[0].integer or canonical(operands[0].angle)}[{indices}]"
        return unknown(text, integer=True)._replace(shape=operands[0].shape[len(operands) - 1 :])
    if sign == "neg":
        sign, operands = "-", [whole(0), *operands]
    left, right = operands
    if sign == "//":
        sign, (top, bottom) = "/", (as_integer(o.angle) if o.integer else None for o in operands)
        if top and bottom and top * bottom > 0:  # tools round a negative quotient either way
            return whole(top // bottom)
    return (_integer_operation if left.integer and right.integer else _operation)(sign, left, right)


def _literal(text: str, version: int) -> Value:
    try:
        if text[:2].lower() in ("0x", "0b", "0o"):
            return whole(int(text, 0))
        rounded = float(text)
    except ValueError:
        raise InputError(f"{quoted(text)} is not a number") from None
    if math.isinf(rounded):
        raise OverflowError
    exact = Fraction(Decimal(text)) if rounded else Fraction(0)
    is_integer = version == 3 and text.replace("_", "").isdigit()
    return whole(int(exact)) if is_integer else Value(Angle(radians=exact))


def _integer_operation(sign: str, left: Value, right: Value) -> Value:
    """Tools disagree on what 1/2 is, so a result that is no integer stays a symbol."""
    text = f"({_text(left)}{sign}{_text(right)})"
    known = not left.angle.symbols and not right.angle.symbols
    exact = as_integer(_operation(sign, left, right).angle) if known else None
    return unknown(text, integer=True) if exact is None else whole(exact)


def _operation(sign: str, left: Value, right: Value) -> Value:
    a, b = left.angle, right.angle
    if sign in ("+", "-"):
        return _bounded(a + b if sign == "+" else a - b)
    if sign in ("*", "/") and _is_rational(b):
        return _bounded(a * (b.radians if sign == "*" else 1 / b.radians))
    if sign == "*" and _is_rational(a):
        return _bounded(b * a.radians)
    if a.symbols or b.symbols:
        return unknown(f"({_text(left)}{sign}{_text(right)})")
    return Value(number(_OPERATORS[sign](float(a), float(b))))


def _call(function: str, operands: list[Value], version: int) -> Value:
    if function == "sizeof" and version == 3:
        return _size(*operands)
    cast = _CAST.fullmatch(function) if version == 3 else None
    if function not in FUNCTIONS and not cast:
        raise InputError(f"the function {quoted(function)} cannot be used in an expression here")
    if cast or any(operand.angle.symbols for operand in operands):
        integer = not function.startswith(("float", "angle")) and (bool(cast) or function == "pow")
        return unknown(f"{function}({', '.join(map(_text, operands))})", integer=integer)
    return Value(number(FUNCTIONS[function](*(float(operand.angle) for operand in operands))))


def _size(array: Value, dimension: Value | None = None) -> Value:
    index = as_integer(dimension.angle) if dimension else 0
    if index is None or not 0 <= index < len(array.shape):
        raise InputError("sizeof needs an array, and one of its dimensions, known before the run")
    return whole(array.shape[index])


def _is_rational(angle: Angle) -> bool:
    return not angle.pi and not angle.symbols


def _bounded(angle: Angle) -> Value:
    numbers = [angle.pi, angle.radians, *(coefficient for _, coefficient in angle.symbols)]
    if max(abs(n.numerator) | n.denominator for n in numbers).bit_length() <= _MAX_BITS:
        return Value(angle)
    return Value(number(float(angle)))


def _text(value: Value) -> str:
    text = value.integer or canonical(value.angle)
    return text if text.isalnum() else f"({text})"


def _term(coefficient: Fraction, symbol: str) -> str:
    top, bottom = coefficient.as_integer_ratio()
    if max(abs(top), bottom) > 1 << 20:
        return f"{_real(coefficient)}*{symbol}"
    factor = {1: "", -1: "-"}.get(top, f"{top}*")
    return f"{factor}{symbol}" + (f"/{bottom}" if bottom > 1 else "")


def _real(value: Fraction) -> str:
    """Exact, and with a point, so that no reader divides integers."""
    places = value.denominator.bit_length()
    digits, remainder = divmod(abs(value.numerator) * 10**places, value.denominator)
    if remainder:
        return f"{value.numerator}.0/{value.denominator}.0"
    units, decimals = divmod(digits, 10**places)
    return f"{'-' * (value < 0)}{units}.{f'{decimals:0{places}}'.rstrip('0') or '0'}"
