"""Stim's text as instructions with loops unrolled, and instructions as text with loops again."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from cnot_core.circuit.annotations import (
    AGAIN,
    CLOSE,
    LITERAL,
    OPEN,
    RECORD,
    SWEEP,
    TIMES,
    Instruction,
    Target,
)
from cnot_core.errors import InputError
from plan_cnot.formats import limits
from plan_cnot.formats.limits import check_limit
from plan_cnot.formats.qasm.text import quoted
from plan_cnot.formats.stim_circuits import gates

Numbered = tuple[int, Instruction]  # with its line

_STATEMENT = re.compile(r"(?:\s*+\w++\[[^\]]*+\])?[^#{}]++\{?|[{}]|#.*")
_INSTRUCTION = re.compile(r"(\w++)(\[[^\]]*+\])?(?:\s*+\(([^()]*+)\))?(.*)")
_TARGET = re.compile(r"(?i:(!?[XYZ]?)([0-9]++))|(rec)\[-0*+([1-9][0-9]*+)\]|(sweep)\[([0-9]++)\]")
_PAULIS = frozenset(("X", "Y", "Z", "!X", "!Y", "!Z"))
_PREFIXES = {
    **dict.fromkeys(gates.FEEDBACK, frozenset(("", RECORD, SWEEP))),
    **dict.fromkeys(("E", "ELSE_CORRELATED_ERROR", "MPP", *gates.PRODUCTS), _PAULIS | {TIMES}),
    **dict.fromkeys(("TICK", "SHIFT_COORDS"), frozenset[str]()),
    "DETECTOR": frozenset([RECORD]),
    "OBSERVABLE_INCLUDE": _PAULIS | {RECORD},
}


def instructions_in(text: str) -> list[Numbered]:
    """Raises InputError with a message that starts with the line."""
    unroller, number = _Unroller(), 0
    try:
        for number, line in enumerate(text.removeprefix("\ufeff").split("\n"), 1):
            for statement in _STATEMENT.findall(line):
                if (statement := statement.strip()) and statement[0] != "#":
                    unroller.read(statement, number)
        if unroller.loops:
            number = unroller.found[unroller.loops[-1][0]][0]
            raise InputError("this REPEAT is never closed")
    except InputError as error:
        raise InputError(f"line {number}: {error}") from None
    return unroller.found


def text_of(instructions: Iterable[Instruction]) -> str:
    """Rounds of a loop that are equal are folded again."""
    loops: list[tuple[str, list[list[str]]]] = [("", [[]])]  # the tag, and each round's lines
    for instruction in instructions:
        if instruction.name == OPEN:
            loops.append((instruction.tag, [[]]))
        elif instruction.name == AGAIN:
            loops[-1][1].append([])
        elif instruction.name == CLOSE:
            tag, rounds = loops.pop()
            for body, equals in groupby(rounds):
                times, lines = len(list(equals)), loops[-1][1][-1]
                if times == 1 < len(rounds):
                    lines += body
                else:
                    lines += [f"REPEAT{tag} {times} {{", *("    " + line for line in body), "}"]
        else:
            loops[-1][1][-1].append(_spelled(instruction))
    return "".join(line + "\n" for line in loops[0][1][0])


def exact_text(circuit: Any) -> str:
    """Of a `stim.Circuit`, whose own text rounds each argument to six digits."""
    lines = []
    for item in circuit:
        tag = "".join(_ESCAPES.get(letter, letter) for letter in item.tag)
        head = item.name + f"[{tag}]" * bool(tag)
        if item.name == "REPEAT":
            lines.append(f"{head} {item.repeat_count} {{\n{exact_text(item.body_copy())}\n}}")
        elif arguments := item.gate_args_copy():
            lines.append(head + _listed(arguments) + str(item).rpartition(")")[2])
        else:
            lines.append(str(item))
    return "\n".join(lines)


def groups_of(instruction: Instruction) -> Iterator[tuple[Target, ...]]:
    """The targets of each time that a gate or measurement is applied."""
    name, _, _, targets = instruction
    if name == "MPP" or name in gates.PRODUCTS:
        start = 0
        for at, target in enumerate(targets, 1):
            if target.is_qubit and targets[at : at + 1] != (Target(TIMES),):
                yield targets[start:at]
                start = at
    else:
        size = 2 if name in gates.ON_PAIRS else 1
        yield from (targets[at : at + size] for at in range(0, len(targets), size))


_ESCAPES = {"\\": "\\B", "]": "\\C", "\n": "\\n", "\r": "\\r"}
_SPELLINGS = {RECORD: "rec[-{}]", SWEEP: "sweep[{}]", LITERAL: "{}", TIMES: "*"}


def _spelled(instruction: Instruction) -> str:
    name, tag, arguments, targets = instruction
    words = " ".join(_SPELLINGS.get(p, p + "{}").format(number) for p, number in targets)
    return f"{name}{tag}{_listed(arguments)} {words.replace(' * ', '*')}".rstrip()


def _listed(arguments: Iterable[float]) -> str:
    numbers = ", ".join(repr(number).removesuffix(".0") for number in arguments)
    return numbers and f"({numbers})"


class _Unroller:
    def __init__(self) -> None:
        self.found: list[Numbered] = []
        self.loops: list[tuple[int, int, int]] = []  # (where it opens, its rounds, the size then)
        self._size = 0

    def read(self, statement: str, line: int) -> None:
        if statement == "}":
            return self._close(line)
        match = _INSTRUCTION.fullmatch(statement)
        if not match or match[1].upper() not in gates.NAMES:
            raise InputError(f"{quoted(statement)} is not an instruction of Stim")
        name = gates.ALIASES.get(match[1].upper(), match[1].upper())
        arguments, targets = _arguments(name, match[3]), tuple[Target, ...]()
        if name == "REPEAT":
            self._open(match[4])
        else:
            targets = _targets(name, match[4])
        self.found.append((line, Instruction(name, match[2] or "", arguments, targets)))
        self._size += len(targets) // (2 if name in gates.ON_PAIRS else 1) or 1
        check_limit(self._size, limits.MAX_OPERATIONS, "operations or more")

    def _open(self, rest: str) -> None:
        if not (match := re.fullmatch(r"\s++0*+([1-9][0-9]{0,18})\s*+\{", rest)):
            raise InputError("a loop starts as in REPEAT 10 {")
        check_limit(len(self.loops) + 1, limits.MAX_NESTING, "nested loops")
        self.loops.append((len(self.found), int(match[1]), self._size))

    def _close(self, line: int) -> None:
        if not self.loops:
            raise InputError("this } closes no REPEAT")
        start, rounds, size = self.loops.pop()
        if not (body := self.found[start + 1 :]):
            del self.found[start]
            return
        self._size = size + (self._size - size) * rounds
        check_limit(self._size, limits.MAX_OPERATIONS, "operations after unrolling")
        self.found += [(line, Instruction(AGAIN)), *body] * (rounds - 1)
        self.found.append((line, Instruction(CLOSE)))


def _arguments(name: str, text: str | None) -> tuple[float, ...]:
    try:
        found = () if text is None else tuple(float(p.strip() or 0) for p in text.split(","))
    except ValueError:
        found = (math.nan,)
    if not all(map(math.isfinite, found)):
        raise InputError(f"the arguments of {name} must be numbers, not {quoted(text or '')}")
    if name in gates.NOISE or name[0] == "M":
        count = min(len(found), 1) if name[0] == "M" else gates.NOISE[name] or len(found)
        if len(found) != count:
            raise InputError(f"{name} takes {count} in brackets, but has {len(found)} arguments")
        if min(found, default=0) < 0 or sum(found) > 1 + 1e-7:
            raise InputError(f"the probabilities of {name} must be from 0 to 1, and so their sum")
    elif name == "OBSERVABLE_INCLUDE":
        if len(found) != 1 or found[0] < 0 or found[0] % 1:
            raise InputError(f"{name} takes the observable's number, as in {name}(0)")
    elif name != "DETECTOR" and not name.endswith("_COORDS"):
        if any(found):
            raise InputError(f"{name} takes no arguments")
        return ()
    return found


def _targets(name: str, text: str) -> tuple[Target, ...]:
    allowed = _PREFIXES.get(name, ("", "!") if name.startswith(("M", "HERALDED")) else ("",))
    targets = tuple(map(_target, words := text.replace("*", " * ").split()))
    for word, target in zip(words, targets, strict=True):
        if target.prefix not in allowed or (name == "MPAD" and word not in ("0", "1")):
            raise InputError(f"{name} cannot take the target {quoted(word)}")
    if re.search(r"^\s*+\*|\*\s*+(?:\*|$)", text):
        raise InputError(f"{quoted(text.strip())} is not a product such as X0*Z1")
    if name in gates.ON_PAIRS:
        if len(targets) % 2:
            raise InputError(f"{name} takes pairs of qubits, but has {len(targets)} targets")
        for first, second in zip(targets[::2], targets[1::2], strict=True):
            if first.is_qubit and second.is_qubit and first.number == second.number:
                raise InputError(f"{name} has qubit {first.number} twice in one pair")
    return tuple(Target(LITERAL, t.number) for t in targets) if name == "MPAD" else targets


def _target(word: str) -> Target:
    if word == "*":
        return Target(TIMES)
    if not (match := _TARGET.fullmatch(word)):
        raise InputError(f"{quoted(word)} is not a qubit's number, nor another target of Stim")
    prefix, digits = (group for group in match.groups() if group is not None)
    if match[1] is None:
        return Target(prefix, int(digits[:18]))
    check_limit(int(digits[:18]) + 1, limits.MAX_QUBITS, "qubits")
    return Target(prefix.upper(), int(digits[:18]))
