"""The comment lines `// i 0 1 2` and `// o 1 2 0`, which MQT QCEC reads too."""

import re
from collections.abc import Sequence

from cnot_core.errors import InputError
from cnot_core.layout import Layout

LAYOUT_LINE = re.compile(r"^// ?([io])((?:[ \t]+[0-9]{1,9})+)[ \t\r]*(?:\n|\Z)", re.MULTILINE)


def read_layouts(text: str) -> tuple[Layout | None, Layout | None]:
    """(initial, final), each None where the text has no such line."""
    found: dict[str, Layout] = {}
    if "//" not in text:
        return None, None
    for letter, numbers in LAYOUT_LINE.findall(text.removeprefix("\ufeff")):
        layout = found.setdefault(letter, Layout(map(int, numbers.split())))
        if len(set(layout)) < len(layout):
            raise InputError(f"the layout comment '// {letter}' names a wire twice")
    return found.get("i"), found.get("o")


def given_layouts(text: str, width: int) -> tuple[Layout, Layout] | None:
    """(initial, final) of an input; None unless its lines can be layouts of its `width` wires."""
    try:
        initial, final = read_layouts(text)
    except InputError:
        return None
    if not initial and not final:
        return None
    initial = initial or Layout.identity(max(width, len(final or ())))
    if not initial.is_permutation:
        return None
    initial = initial.padded(width)
    return (initial, final or initial) if max(final or initial) < len(initial) else None


def layout_lines(
    initial: Sequence[int] | None,
    final: Sequence[int] | None,
    width: int,
    earlier: tuple[Layout, Layout] | None = None,
) -> str:
    """Both lines, or nothing if both layouts are the identity.

    They lead on from the `earlier` layouts, which the input came with.
    """
    start = Layout(initial or ()).padded(width)
    end = start if final is None else Layout(final)
    if earlier:
        first, last = earlier
        width = max(width, len(first))
        start, end = start.padded(width), end.padded(width)
        start = first.padded(width).then(start)
        # A line that names only the measured qubits stays that short.
        end = (last if len(last) < len(first) else last.padded(width)).then(end)
    if start == end == tuple(range(width)):
        return ""
    return f"// i {' '.join(map(str, start))}\n// o {' '.join(map(str, end))}\n"
