"""The two check matrices of a CSS code, as stabilisers."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from cnot_core.errors import InputError
from plan_cnot.formats.cliffords.stabilisers import Placed, listed, redundant
from plan_cnot.formats.files import naming
from plan_cnot.formats.limits import MAX_GENERATORS, MAX_TABLEAU_QUBITS, check_limit
from plan_cnot.formats.matrices import bits_of, placed_rows
from plan_cnot.formats.tables import table_rows

HEADING = re.compile(r"(?:^|(?<=[{,]))[ \t]*+[\"']?h_?([xz])\b[\"']?[ \t]*+[:=]?", re.I | re.M)


class Code(NamedTuple):
    generators: list[str]
    warnings: tuple[str, ...] = ()


def parse_checks(text: str) -> Code:
    """Rows of bits under the headings HX and HZ. What comes before the first is a title."""
    text = re.sub(r"(?m)^[ \t]*+(?:#|%|//).*", "", text)
    title, *parts = HEADING.split(text)
    for number, cells in table_rows(title):
        if not cells[0].strip("01"):
            raise InputError(f"line {number}: checks need the heading HX or HZ above them")
    return _generators(_rows(parts, title.count("\n")))


def as_checks(hx: Any, hz: Any) -> Code:
    """From arrays, or lists of rows. Either may be empty or None."""
    rows = []
    for letter, matrix in (("X", hx), ("Z", hz)):
        with naming(f"H{letter}"):
            found = [] if matrix is None else placed_rows(matrix)
        rows += [(f"{place} of H{letter}", letter, bits) for place, bits in found]
    return _generators(rows)


def _rows(parts: list[str], lines_before: int) -> Iterator[tuple[str, str, str]]:
    for letter, body in zip(parts[::2], parts[1::2], strict=True):
        for number, cells in table_rows(body):
            with naming(place := f"line {lines_before + number}"):
                bits = bits_of(cells)
            yield place, letter.upper(), bits
        lines_before += body.count("\n")


def _generators(rows: Iterable[tuple[str, str, str]]) -> Code:
    """From (place, letter, bits). Check matrices often have spare rows, so those only warn."""
    found: list[Placed] = []
    for place, letter, bits in rows:
        check_limit(len(found) + 1, MAX_GENERATORS, "checks or more")
        check_limit(len(bits), MAX_TABLEAU_QUBITS, f"qubits in {place}")
        if found and len(bits) != (width := len(found[0][1]) - 1):
            raise InputError(f"{place} has {len(bits)} entries, but {found[0][0]} has {width}")
        found.append((place, "+" + bits.replace("0", "I").replace("1", letter)))
    if not any(string.strip("+I") for _, string in found):
        raise InputError("there are no checks: no row under HX or HZ has a 1")
    spare = dict(redundant(found))
    generators = [string for index, (_, string) in enumerate(found) if index not in spare]
    if not spare:
        return Code(generators)
    names = listed([found[index][0] for index in spare])
    return Code(generators, (f"checks that follow from earlier ones were left out: {names}",))
