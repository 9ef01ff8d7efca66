"""The edges of regular graphs, numbered row by row as the makers of devices do."""

from collections.abc import Iterable
from itertools import count, pairwise

Edges = list[tuple[int, int]]


def path(wires: Iterable[int]) -> Edges:
    return list(pairwise(wires))


def ring(size: int) -> Edges:
    return path([*range(size), 0])


def grid(rows: int, columns: int) -> Edges:
    size = rows * columns
    across = [(wire, wire + 1) for wire in range(size) if (wire + 1) % columns]
    return across + [(wire, wire + columns) for wire in range(size - columns)]


def diagonal_grid(rows: int, columns: int) -> Edges:
    """Each qubit is joined to the two nearest of the next row; odd rows sit half a step right."""
    return [
        (row * columns + column, (row + 1) * columns + below)
        for row in range(rows - 1)
        for column in range(columns)
        for below in (column, column + (1 if row % 2 else -1))
        if 0 <= below < columns
    ]


def heavy_hex_rows(
    rows: int, length: int, *, offsets: tuple[int, int] = (0, 2), trimmed: bool = False
) -> Edges:
    """Lines of qubits, joined by a bridging qubit in every fourth column.

    `offsets` are the first bridged columns below even and odd rows. `trimmed` drops the corner
    qubit that lies beyond the bridges of the first row, and of the last.
    """
    numbers = count()
    edges: Edges = []
    bridges: dict[int, int] = {}  # column -> the bridge above this row
    for row in range(rows):
        columns = range(length)
        if trimmed and row in (0, rows - 1):
            columns = columns[1:] if offsets[max(row - 1, 0) % 2] else columns[:-1]
        line = {column: next(numbers) for column in columns}
        edges += path(line.values()) + [(bridge, line[at]) for at, bridge in bridges.items()]
        if row < rows - 1:
            bridges = {column: next(numbers) for column in range(offsets[row % 2], length, 4)}
            edges += [(line[at], bridge) for at, bridge in bridges.items()]
    return edges


def heavy_hex(rows: int, columns: int) -> Edges:
    """`rows` by `columns` hexagons, in the shape of IBM's Eagle, which has 6 by 3."""
    return heavy_hex_rows(rows + 1, 4 * columns + 3, trimmed=True)


def heavy_hex_size(rows: int, columns: int) -> int:
    return (rows + 1) * (4 * columns + 3) - 2 + rows * (columns + 1)
