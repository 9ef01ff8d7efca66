"""Square matrices over GF(2), as tuples of bit sets.

Bit j of row i is set when input j is part of the parity on output i, as in Qiskit's
`LinearFunction`. So cx(c, t) adds row c to row t. Only `domains` uses the transpose.
"""

from collections.abc import Iterable, Iterator, Sequence

Matrix = tuple[int, ...]
Cnot = tuple[int, int]  # control, target


def identity(size: int) -> Matrix:
    return tuple(1 << i for i in range(size))


def bits(vector: int) -> Iterator[int]:
    """The positions of the set bits, lowest first."""
    while vector:
        lowest = vector & -vector
        yield lowest.bit_length() - 1
        vector ^= lowest


def apply_cnots(rows: Sequence[int], cnots: Iterable[Cnot]) -> Matrix:
    wires = list(rows)
    for control, target in cnots:
        wires[target] ^= wires[control]
    return tuple(wires)


def matrix_of(cnots: Iterable[Cnot], size: int) -> Matrix:
    return apply_cnots(identity(size), cnots)


def transpose(rows: Sequence[int]) -> Matrix:
    # Going through text keeps the n² steps out of the interpreter.
    lines = [f"{row:0{len(rows)}b}" for row in reversed(rows)]
    return tuple(int("".join(column), 2) for column in zip(*lines, strict=True))[::-1]


def rank(rows: Iterable[int]) -> int:
    pivots: dict[int, int] = {}
    for row in rows:
        while row and (pivot := pivots.get(row.bit_length())):
            row ^= pivot
        if row:
            pivots[row.bit_length()] = row
    return len(pivots)


def inverse(rows: Sequence[int]) -> Matrix:
    """Raises ValueError on a singular matrix."""
    size = len(rows)
    work = [row << size | 1 << i for i, row in enumerate(rows)]
    for column in range(size):
        mask = 1 << size + column
        found = next((i for i in range(column, size) if work[i] & mask), None)
        if found is None:
            raise ValueError("the matrix is singular")
        pivot, work[found] = work[found], work[column]
        work = [row ^ pivot if row & mask else row for row in work]
        work[column] = pivot
    return tuple(row & (1 << size) - 1 for row in work)
