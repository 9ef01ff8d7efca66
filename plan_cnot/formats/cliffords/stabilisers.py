"""Lists of signed Pauli strings, which must be independent and commute."""

import re
from collections.abc import Iterable, Iterator, Sequence

from cnot_core.errors import InputError
from cnot_core.pauli import Pauli
from cnot_core.pauli.letters import NAMES
from plan_cnot.formats.cliffords.elimination import as_pauli
from plan_cnot.formats.files import naming
from plan_cnot.formats.limits import MAX_GENERATORS, MAX_TABLEAU_QUBITS, check_limit
from plan_cnot.formats.pauli_text import numbered_lines, sparse_letters
from plan_cnot.formats.qasm.text import quoted

Placed = tuple[str, str]  # where a generator stands in the input, and its string

_MOST_NAMED = 8


def parse_stabilisers(text: str) -> list[str]:
    """One a line, or as a printed list."""
    return as_stabilisers(
        (f"line {number}", cell)
        for number, line in numbered_lines(text)
        for cell in (re.split(r"[,;](?![ \t]*+[A-Za-z]_?\d)", line.strip("[]")))
        if cell.strip()
    )


def as_stabilisers(given: Iterable[Placed]) -> list[str]:
    """From dense or sparse strings."""
    found: list[Placed] = []
    dense: list[Placed] = []
    for place, text in given:
        check_limit(len(found) + 1, MAX_GENERATORS, "generators or more")
        with naming(place):
            found.append((place, _string(text.strip())))
        dense += found[-1:] * (not re.search("[0-9]", text))
    if not found:
        raise InputError("there are no stabilisers; one is as in +XZZX_ or -X0 Z2")
    longest = max(found, key=lambda one: len(one[1]))
    for place, string in dense:
        if len(string) < len(longest[1]):
            sizes = len(string) - 1, len(longest[1]) - 1
            raise InputError(f"{place} has {sizes[0]} qubits, but {longest[0]} has {sizes[1]}")
    found = [(place, string.ljust(len(longest[1]), "I")) for place, string in found]
    for _, reason in redundant(found):
        raise InputError(f"{reason}; generators must be independent")
    return [string for _, string in found]


def redundant(generators: Sequence[Placed]) -> Iterator[tuple[int, str]]:
    """(index, why) for each that earlier ones imply. Raises InputError if no state has them all."""
    places = [place for place, _ in generators]
    # By leading bit: a product of earlier generators, and which ones as bits.
    basis: dict[int, tuple[Pauli, int]] = {}
    independent: list[tuple[int, Pauli]] = []
    for index, (place, string) in enumerate(generators):
        given = rest = as_pauli(string)
        used = 0
        while (lead := (rest.x << len(string) | rest.z).bit_length()) in basis:
            rest, used = rest.times(basis[lead][0]), used ^ basis[lead][1]
        if lead:
            for earlier, other in independent:
                if not given.commutes_with(other):
                    raise InputError(f"{place} anticommutes with {places[earlier]}")
            independent.append((index, given))
            basis[lead] = rest, used | 1 << index
            continue
        product = _product([places[earlier] for earlier, _ in independent if used >> earlier & 1])
        if rest.phase:
            raise InputError(f"{place} is minus {product}, so no state has these stabilisers")
        yield index, f"{place} is {product}"


def listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _product(places: Sequence[str]) -> str:
    if not places:
        return "the identity"
    return f"the product of {listed(places)}" if places[1:] else f"the string of {places[0]}"


def _string(text: str) -> str:
    sign, rest = (text[0], text[1:]) if text.startswith(("+", "-")) else ("+", text)
    if re.match(r"\s*+1?[ij][\s*]*+[XYZI_]", rest):
        raise InputError(f"{quoted(text)} has an imaginary sign; a stabiliser has + or -")
    if re.search("[0-9]", rest):
        named = sparse_letters(rest)
        check_limit(max(named) + 1, MAX_TABLEAU_QUBITS, "qubits")
        return sign + "".join([NAMES[named.get(qubit, 0)] for qubit in range(max(named) + 1)])
    letters = "".join(rest.split()).upper().replace("_", "I").replace(".", "I")
    check_limit(len(letters), MAX_TABLEAU_QUBITS, "qubits")
    if not letters or letters.strip(NAMES):
        stray = f"has the unknown letter {letters.strip(NAMES)[0]!r}" if letters else "is empty"
        raise InputError(f"{quoted(text)} {stray}; a stabiliser is as in +XZZX_ or -X0 Z2")
    return sign + letters
