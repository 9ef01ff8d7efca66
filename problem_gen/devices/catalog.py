"""Devices by name: `melbourne`, `line-8`, `grid-3x4`."""

import difflib
import re
from collections.abc import Callable
from functools import partial

from cnot_core.coupling import Coupling
from cnot_core.errors import InputError
from problem_gen.devices import lattices
from problem_gen.devices.lattices import Edges


def _paths(text: str) -> Edges:
    """Edges from paths such as "0-1-2 1-3"."""
    return [edge for path in text.split() for edge in lattices.path([*map(int, path.split("-"))])]


def _tokyo() -> Edges:
    return lattices.grid(4, 5) + _paths(
        "1-7 2-6 3-9 4-8 5-11 6-10 7-13 8-12 11-17 12-16 13-19 14-18"
    )


_FALCON = (
    "0-1-2-3-5-8-11-14-16-19-22-25-26 1-4-7-10-12-15-18-21-23-24-25 6-7 8-9 12-13-14 17-18 19-20"
)
# The edges of these run as their CNOTs did, so they can be taken as one-way.
_ONE_WAY_DEVICES = {
    "tenerife-5": "2-1-0 3-2-0 3-4-2",
    "melbourne-14": "13-1-0 1-2-3 5-4-3 4-10 5-6-8 5-9-8 7-8 9-10 11-3 11-10 11-12-2 13-12",
}
# A name without a size means the first of that name.
DEVICES: dict[str, Callable[[], Edges]] = {
    **{name: partial(_paths, text) for name, text in _ONE_WAY_DEVICES.items()},
    "melbourne-15": lambda: (
        [*lattices.path(range(7)), *lattices.path(range(7, 15))]
        + [(wire, 14 - wire) for wire in range(7)]
    ),
    "yorktown-5": partial(_paths, "0-1-2-0 2-3-4-2"),
    "vigo-5": partial(_paths, "0-1-2 1-3-4"),
    "nairobi-7": partial(_paths, "0-1-2 1-3-5 4-5-6"),
    "guadalupe-16": lambda: [edge for edge in _paths(_FALCON) if max(edge) < 16],
    "tokyo-20": _tokyo,
    "falcon-27": partial(_paths, _FALCON),
    "hummingbird-65": partial(lattices.heavy_hex_rows, 5, 11, trimmed=True),
    "eagle-127": partial(lattices.heavy_hex, 6, 3),
    "heron-156": partial(lattices.heavy_hex_rows, 8, 16, offsets=(3, 1)),
    "heron-133": lambda: (
        lattices.heavy_hex_rows(7, 15) + [(114 + 4 * i, 129 + i) for i in range(4)]
    ),
    "nighthawk-120": partial(lattices.grid, 12, 10),
    "aspen-16": lambda: [*lattices.ring(16), (0, 7), (8, 15)],
    "sycamore-54": partial(lattices.diagonal_grid, 9, 6),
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
    """With `directed`, a family's edges run from lower to higher qubits, and a ring's round it."""
    match = _NAME.fullmatch(re.sub(r"[-_: ]", "", name.lower().replace("×", "x")))
    word = match[1] if match else name
    numbers = [int(digits) for digits in match.groups()[1:] if digits] if match else []
    if word in _FAMILIES:
        edges = _of_family(word, numbers, max_size)
    else:
        edges = _of_device(name, word, numbers, directed)
    return Coupling.from_edges(edges, directed=directed)


def _of_family(word: str, numbers: list[int], max_size: int) -> Edges:
    example, size, edges = _FAMILIES[word]
    if len(numbers) != len(re.findall(r"\d+", example)):
        raise InputError(f"give this device's size, as in {example}")
    if not all(numbers) or not 2 <= size(*numbers) <= max_size:
        raise InputError(f"a device must have 2 to {max_size:,} qubits, not {size(*numbers):,}")
    return edges(*numbers)


def _of_device(name: str, word: str, numbers: list[int], directed: bool) -> Edges:
    for known, edges in DEVICES.items():
        family, size = known.split("-")
        if word == family and numbers in ([], [int(size)]):
            if directed and known not in _ONE_WAY_DEVICES:
                raise InputError(f"{known} has no fixed directions: give one-way edges in a file")
            return edges()
    names = [*(example for example, _, _ in _FAMILIES.values()), *DEVICES]
    close = difflib.get_close_matches(name.lower(), names, 1)
    hint = f"did you mean {close[0]}?" if close else f"the names are {', '.join(names)}"
    raise InputError(f"{name!r} is neither a file nor a known device; {hint}")
