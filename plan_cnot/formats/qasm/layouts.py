"""The comment lines `// i 0 1 2` and `// o 1 2 0`, which MQT QCEC reads too."""

import re
from collections.abc import Sequence

from cnot_core.errors import InputError
from cnot_core.plan import Layout

LAYOUT_LINE = re.compile(r"^// ?([io])((?:[ \t]+[0-9]{1,9})+)[ \t\r]*(?:\n|\Z)", re.MULTILINE)


def read_layouts(text: str) -> tuple[Layout | None, Layout | None]:
    """(initial, final), each None where the text has no such line."""
    found: dict[str, Layout] = {}
    for letter, numbers in LAYOUT_LINE.findall(text.removeprefix("\ufeff")):
        layout = found.setdefault(letter, tuple(map(int, numbers.split())))
        if len(set(layout)) < len(layout):
            raise InputError(f"the layout comment '// {letter}' names a wire twice")
    return found.get("i"), found.get("o")


def layout_lines(initial: Sequence[int] | None, final: Sequence[int] | None, width: int) -> str:
    """Both lines, or nothing if both layouts are the identity."""
    identity = list(range(width))
    start = identity if initial is None else list(initial)
    end = start if final is None else list(final)
    if start == end == identity:
        return ""
    return f"// i {' '.join(map(str, start))}\n// o {' '.join(map(str, end))}\n"
