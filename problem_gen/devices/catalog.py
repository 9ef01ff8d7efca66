"""Devices by name: `melbourne`, `line-8`, `grid-3x4`."""

import difflib
import re
from collections.abc import Callable
from functools import partial

from problem_gen.devices import lattices
from problem_gen.devices.coupling import Coupling
from problem_gen.devices.lattices import Edges
from problem_gen.errors import InputError


def _paths(text: str) -> Edges:
    """Edges from paths such as "0-1-2 1-3"."""
    return [edge for path in text.split() for edge in lattices.path([*map(int, path.split("-"))])]


def _tokyo() -> Edges:
    return lattices.grid(4, 5) + _paths(
        "1-7 2-6 3-9 4-8 5-11 6-10 7-13 8-12 11-17 12-16 13-19 14-18"
    )


DEVICES: dict[str, Callable[[], Edges]] = {
    "melbourne-14": partial(_paths, "0-1-2-3-4-5-6-8 7-8-9-10-11-12-13-1 2-12 3-11 4-10 5-9"),
    "tokyo-20": _tokyo,
    "eagle-127": partial(lattices.heavy_hex_rows, 7, 15, trimmed=True),
    "aspen-16": lambda: [*lattices.ring(16), (0, 7), (8, 15)],
}
# name -> (an example, the number of qubits, the edges), the last two from the name's numbers
_FAMILIES: dict[str, tuple[str, Callable[..., int], Callable[..., Edges]]] = {
    "line": ("line-8", lambda n: n, lambda n: lattices.path(range(n))),
    "ring": ("ring-8", lambda n: n, lattices.ring),
    "star": ("star-8", lambda n: n, lambda n: [(0, leaf) for leaf in range(1, n)]),
    "grid": ("grid-3x4", lambda rows, columns: rows * columns, lattices.grid),
    "heavyhex": ("heavy-hex-2x3", lattices.heavy_hex_size, lattices.heavy_hex),
}
_NAME = re.compile(r"(?:ibmq?|rigetti|google)?([a-z]+)(?:([0-9]{1,9})(?:x([0-9]{1,9}))?)?")


def named_device(name: str, *, directed: bool = False, max_size: int = 8192) -> Coupling:
    """With `directed`, each edge runs only from its lower to its higher qubit."""
    match = _NAME.fullmatch(re.sub(r"[-_: ]", "", name.lower().replace("×", "x")))
    word = match[1] if match else name
    numbers = [int(digits) for digits in match.groups()[1:] if digits] if match else []
    if word in _FAMILIES:
        edges = _of_family(word, numbers, max_size)
    else:
        edges = _of_device(name, word, numbers)
    return Coupling.from_edges([(min(edge), max(edge)) for edge in edges], directed=directed)


def _of_family(word: str, numbers: list[int], max_size: int) -> Edges:
    example, size, edges = _FAMILIES[word]
    if len(numbers) != len(re.findall(r"\d+", example)):
        raise InputError(f"give this device's size, as in {example}")
    if not all(numbers) or not 2 <= size(*numbers) <= max_size:
        raise InputError(f"a device must have 2 to {max_size:,} qubits, not {size(*numbers):,}")
    return edges(*numbers)


def _of_device(name: str, word: str, numbers: list[int]) -> Edges:
    for known, edges in DEVICES.items():
        family, size = known.split("-")
        if word == family and numbers in ([], [int(size)]):
            return edges()
    names = [*(example for example, _, _ in _FAMILIES.values()), *DEVICES]
    close = difflib.get_close_matches(name.lower(), names, 1)
    hint = f"did you mean {close[0]}?" if close else f"the names are {', '.join(names)}"
    raise InputError(f"{name!r} is neither a file nor a known device; {hint}")
