"""Recognizing matrices that are equally far from the goal because one relabels the other.

A matrix is an int64 array of rows; bit j of a row is its column j.
"""

from cnot_core.task import Variant
from planning.kernels import inner, lowest_bit, popcount, scramble
from planning.kernels.arrays import Int64Array
from planning.kernels.hashing import wrapping_add, wrapping_multiply

# What may be relabelled: nothing, columns, rows and columns together, or each by themselves.
NOTHING, COLUMNS, TOGETHER, APART = range(4)
SYMMETRY_OF = {Variant.SR: NOTHING, Variant.WR: COLUMNS, Variant.S: TOGETHER, Variant.W: APART}


@inner
def fingerprint(rows: Int64Array, symmetry: int, colours: Int64Array) -> int:
    """A hash that no relabelling changes. Leaves such a hash of each row in `colours[0]`."""
    total = 0
    if symmetry == NOTHING:
        for row in rows:
            total = wrapping_multiply(total ^ total >> 29 ^ row, 0x2545F4914F6CDD1D)
        return scramble(total)
    for i in range(len(rows)):
        own = i if symmetry == COLUMNS else rows[i] >> i & 1 if symmetry == TOGETHER else 0
        colours[0, i] = scramble(popcount(rows[i]) + (own << 8))
    for _ in range(1 if symmetry == COLUMNS else 2):
        _refine(rows, symmetry == TOGETHER, colours)
    for i in range(len(rows)):
        total = wrapping_add(total, colours[0, i])
    return total


@inner
def _refine(rows: Int64Array, together: bool, colours: Int64Array) -> None:
    """Colours each column by its rows, and then each row by its columns."""
    size = len(rows)
    for j in range(size):
        colours[1, j] = wrapping_multiply(3, colours[0, j]) if together else 0
    for i in range(size):
        rest = rows[i]
        while rest:
            j = lowest_bit(rest)
            colours[1, j] = wrapping_add(colours[1, j], colours[0, i])
            rest &= rest - 1
    for j in range(size):
        colours[1, j] = scramble(colours[1, j])
    for i in range(size):
        own_column = wrapping_multiply(5, colours[1, i]) if together else 0
        colour, rest = wrapping_add(colours[0, i], own_column), rows[i]
        while rest:
            colour = wrapping_add(colour, colours[1, lowest_bit(rest)])
            rest &= rest - 1
        colours[0, i] = scramble(colour)


@inner
def sort_by_colour(rows: Int64Array, symmetry: int, colours: Int64Array, out: Int64Array) -> None:
    """Relabels a matrix just fingerprinted. Most, not all, of its equals come out the same."""
    size = len(rows)
    for i in range(size):
        out[i] = rows[i]
    if symmetry == NOTHING:
        return
    if symmetry != COLUMNS:
        for i in range(size):
            out[_place(colours, i)] = rows[i]
    if symmetry != TOGETHER:  # then a column's own bits are its colour
        for j in range(size):
            colours[0, j] = 0
            for i in range(size):
                colours[0, j] |= (out[i] >> j & 1) << i
    for j in range(size):
        colours[1, j] = 1 << _place(colours, j)
    for i in range(size):
        rest, out[i] = out[i], 0
        while rest:
            out[i] |= colours[1, lowest_bit(rest)]
            rest &= rest - 1


@inner
def _place(colours: Int64Array, item: int) -> int:
    place = 0
    for other in range(colours.shape[1]):
        mine, theirs = colours[0, item], colours[0, other]
        place += (theirs < mine) | (theirs == mine) & (other < item)
    return place
