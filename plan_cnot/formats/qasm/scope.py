"""What the names at some point of a file stand for."""

import re
from collections import ChainMap
from collections.abc import Sequence
from typing import NamedTuple

from cnot_core.errors import InputError
from plan_cnot.formats.limits import MAX_CLBITS, check_limit
from plan_cnot.formats.qasm.angles import (
    FUNCTIONS,
    Value,
    as_integer,
    evaluate,
    with_whole_division,
)
from plan_cnot.formats.qasm.expressions import parse_expression
from plan_cnot.formats.qasm.text import NAME, listed, quoted, split, tokens
from plan_cnot.formats.qasm.wide_registers import WideRegisters

TYPES = ("bit", "int", "uint", "float", "angle", "bool", "complex", "duration", "stretch", "array")
_OTHER_WORDS = (
    "if else for in while switch case default box delay nop measure break continue const let "
    "true false im real imag mod popcount rotl rotr sizeof dt ns us µs ms s"
)
_BUILT_IN_WORDS = {*TYPES, *FUNCTIONS, *_OTHER_WORDS.split()}
REFERENCE = re.compile(rf"(?<![\w.])(\$\d+|{NAME})(?:\s*+\[[^\[\]]*+\])?")
_OPERAND = re.compile(rf"(\$[0-9]{{1,9}}|{NAME})\s*+(?:\[([^\[\]]*+)\])?")


class Wires(NamedTuple):
    numbers: Sequence[int]
    scalar: bool = False


class Variable(NamedTuple):
    """A classical name. Its wires order the statements that use it; a constant has none."""

    declaration: str
    wires: Wires = Wires(())
    is_bits: bool = False  # with a wire for each bit
    read_only: bool = False
    joins_qubits: bool = False  # it is a subroutine with a gate on several
    wraps: bool = False  # it has the type `angle`


class Scope:
    def __init__(self, version: int, values: dict[str, Value]) -> None:
        self.version = version
        self.values = ChainMap(values)
        self.qubits: ChainMap[str, Wires] = ChainMap()
        self.variables: ChainMap[str, Variable] = ChainMap()
        self.wide_registers = WideRegisters()

    @property
    def depth(self) -> int:
        return len(self.values.maps) - 1

    def enter(self) -> None:
        for names in (self.values, self.qubits, self.variables):
            names.maps.insert(0, {})

    def leave(self) -> bool:
        """Whether the block had declared anything."""
        return any([names.maps.pop(0) for names in (self.values, self.qubits, self.variables)])  # noqa: C419

    def value(self, text: str, *, integer: bool = False) -> Value:
        tree = parse_expression(text)
        return evaluate(with_whole_division(tree) if integer else tree, self.values, self.version)

    def varies(self, word: str) -> bool:
        """Whether it names a variable that can change during the run."""
        return word in self.variables and bool(self.variables[word].wires.numbers)

    def wraps(self, word: str) -> bool:
        """Whether it is a variable of the type `angle`, or a cast to that."""
        return self.variables[word].wraps if word in self.variables else word == "angle"

    def integer(self, text: str) -> int:
        if text.isascii() and text.isdigit() and len(text) < 20:
            return int(text)
        if (found := as_integer(self.value(text, integer=True).angle)) is None:
            raise InputError(f"{quoted(text)} must be an integer that is known before the run")
        return found

    def sequence(self, text: str, size: int | None = None) -> Sequence[int]:
        """The set `{1, 3}`, or the range `first:last` or `first:step:last`, in `size` entries."""
        if text.startswith("{") and text.endswith("}"):
            return [self.integer(item) for item in listed(text[1:-1])]
        parts = split(text, ":")
        step = self.integer(parts.pop(1)) if len(parts) == 3 else 1
        if len(parts) != 2 or not step or (size is None and not all(parts)):
            raise InputError(f"cannot read the range {quoted(text)}")
        ends = (0, -1) if step > 0 else (-1, 0)
        first, last = (self.integer(p) if p else end for p, end in zip(parts, ends, strict=True))
        if size is not None:
            first, last = (end + size if end < 0 else end for end in (first, last))
        return range(first, last + (1 if step > 0 else -1), step)

    def qubit_operand(self, text: str) -> Wires:
        if "++" in text:
            return concatenated([self._qubits(part) for part in split(text, "++")])
        return self._qubits(text)

    def bit_operand(self, text: str) -> Wires | None:
        """None unless it names global bits by constant indices."""
        match = _OPERAND.fullmatch(text)
        variable = self.variables.get(match[1]) if match else None
        if not match or not variable or not variable.is_bits:
            return None
        names = [self.values[t] for t in tokens(match[2] or "") if t in self.values]
        if any(value.angle.symbols for value in names):
            return None
        return self._indexed(match[1], variable.wires, match[2])

    def uses(self, text: str) -> tuple[tuple[int, ...], tuple[str, ...]]:
        """The classical wires that `text` may test or write, and its names' declarations."""
        wires: set[int] = set()
        declarations = {}
        words = [*tokens(text), "", "", ""]
        for at, word in enumerate(words):
            if variable := self.variables.get(word):
                opening, index, end = words[at + 1 : at + 4]
                one_bit = variable.is_bits and (opening, end) == ("[", "]") and index.isdigit()
                used = self._indexed(word, variable.wires, index if one_bit else None)
                wires.update(self.wide_registers.abridged(used.numbers))
                declarations[word] = variable.declaration
            elif word in self.qubits:
                raise InputError(f"the qubit {word!r} cannot be used in {quoted(text)}")
            elif word.isidentifier() and word not in self.values and word not in _BUILT_IN_WORDS:
                raise InputError(f"{quoted(word)} is not defined")
        return tuple(sorted(wires)), tuple(declarations.values())

    def _qubits(self, text: str) -> Wires:
        match = _OPERAND.fullmatch(text)
        if not match:
            hint = " (is a ';' or ',' missing?)" if len(text.split()) > 1 else ""
            raise InputError(f"expected a qubit or register, not {quoted(text)}{hint}")
        if match[1] not in self.qubits:
            raise InputError(f"{quoted(match[1])} is not a declared qubit or quantum register")
        return self._indexed(match[1], self.qubits[match[1]], match[2])

    def _indexed(self, name: str, wires: Wires, index: str | None) -> Wires:
        if index is None:
            return wires
        if wires.scalar:
            raise InputError(f"{name!r} is not a register, so it takes no index")
        size, index = len(wires.numbers), index.strip()
        scalar = ":" not in index and "{" not in index
        chosen = [self.integer(index)] if scalar else self.sequence(index, size)
        if isinstance(chosen, range) and chosen and 0 <= chosen[0] <= chosen[-1] < size:
            return Wires(wires.numbers[chosen.start : chosen.stop : chosen.step])
        for at in chosen:
            if not (-size if self.version == 3 else 0) <= at < size:
                raise InputError(f"index {at} is out of range: {name!r} has size {size}")
        return Wires([wires.numbers[at] for at in chosen], scalar)


def concatenated(parts: list[Wires]) -> Wires:
    check_limit(sum(len(part.numbers) for part in parts), MAX_CLBITS, "entries in one register")
    return Wires([number for part in parts for number in part.numbers])
