"""A gate call, as it is written and as an operation remembers it."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from cnot_core.circuit.angle import Angle
from cnot_core.errors import InputError
from plan_cnot.formats.qasm.expressions import Tree, parse_expression
from plan_cnot.formats.qasm.text import NAME, closing, listed, quoted

_WORD = re.compile(rf"\s*+({NAME})\s*+")
_AT = re.compile(r"\s*+@")
_MODIFIERS = ("ctrl", "negctrl", "inv", "pow")


class Head(NamedTuple):
    """A call without its operands: `ctrl(2) @ rz(pi/4)`."""

    modifiers: tuple[tuple[str, Tree | None], ...]
    name: str
    arguments: tuple[Tree, ...]
    spellings: tuple[str, ...]  # of the arguments


@dataclass(frozen=True)
class Call:
    """The source of a custom gate."""

    gate: str
    meaning: str  # a standard gate's name, or a digest of the definition
    modifiers: tuple[tuple[str, Angle], ...] = ()  # outermost first, each with its number
    variables: tuple[str, ...] = ()  # the declarations of the changing values in its angles
    wrapping: tuple[str, ...] | None = None  # its arguments' text, if it uses the type `angle`
    size: int = field(default=1, compare=False)  # in gates, with its definitions spelled out


def split_call(statement: str) -> tuple[str, str]:
    """(head, operands)"""
    position = 0
    while word := _WORD.match(statement, position):
        position = word.end()
        if statement.startswith("(", position):
            position = closing(statement, position) + 1
        if not (at := _AT.match(statement, position)):
            return statement[:position].strip(), statement[position:]
        position = at.end()
    raise InputError(f"cannot read the statement {quoted(statement)}")


def parse_head(text: str) -> Head:
    """From the head that `split_call` found."""
    *prefixes, (name, arguments) = map(_word_and_arguments, text.split("@"))
    modifiers = []
    for word, numbers in prefixes:
        if word not in _MODIFIERS or not (word == "pow") <= len(numbers) <= (word != "inv"):
            raise InputError(f"cannot read the modifiers of {quoted(text)}")
        modifiers.append((word, parse_expression(numbers[0]) if numbers else None))
    return Head(tuple(modifiers), name, tuple(map(parse_expression, arguments)), tuple(arguments))


def _word_and_arguments(text: str) -> tuple[str, list[str]]:
    word, _, rest = text.strip().partition("(")
    return word.strip(), listed(rest[:-1]) if rest else []
