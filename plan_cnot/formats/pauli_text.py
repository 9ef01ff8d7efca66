"""Lines that hold Pauli strings, as programs and people write them."""

import re
from collections.abc import Iterator
from functools import lru_cache

from cnot_core.errors import InputError
from cnot_core.pauli.letters import NAMES
from plan_cnot.formats.limits import MAX_QUBITS
from plan_cnot.formats.qasm.text import quoted

_COMMENT = re.compile(r"(?:#(?!DIV/0|N/A|REF!|VALUE!|NAME\?|NUM!)|//|```).*")
_PLAIN = str.maketrans("−–\"'“”‘’", "--      ", "\u200b\ufeff")
_FACTOR = re.compile(r"([A-Za-z])_?([0-9]+)")
_FACTORS = re.compile(rf"(?:{_FACTOR.pattern})++")


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Those that say something, without their comments, quotes and empty cells."""
    for number, line in enumerate(_COMMENT.sub("", text).translate(_PLAIN).split("\n"), 1):
        if line := line.strip().strip(",; \t"):
            yield number, line


def sparse_letters(text: str) -> dict[int, int]:
    """The letter on each qubit that is named, as in "X0 Z2", "X0*Z2" or "X0Z2"."""
    pairs = [pair for word in text.replace("*", " ").split() for pair in _pairs(word)]
    letters = dict(pairs)
    if len(letters) < len(pairs):
        qubits = sorted(qubit for qubit, _ in pairs)
        twice = next(qubit for at, qubit in enumerate(qubits) if qubit == qubits[at + 1])
        raise InputError(f"qubit {twice} is named twice")
    return letters


@lru_cache(maxsize=1 << 15)
def _pairs(word: str) -> tuple[tuple[int, int], ...]:
    if not _FACTORS.fullmatch(word := word.strip(",;") or word):
        raise InputError(f"{quoted(word)} is not a Pauli letter and its qubit, such as X0")
    pairs = []
    for letter, digits in _FACTOR.findall(word):
        if letter.upper() not in NAMES:
            raise InputError(f"unknown letter {letter!r} in {quoted(word)}: use X, Y, Z or I")
        if len(digits) > 9 or int(digits) >= MAX_QUBITS:
            raise InputError(f"{quoted(word)} is past the limit of {MAX_QUBITS:,} qubits")
        pairs.append((int(digits), NAMES.index(letter.upper())))
    return tuple(pairs)
