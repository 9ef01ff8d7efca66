"""A table of Paulis on any number of wires, laid out so that an entangler acts on 16 at once.

              Pauli 0   Pauli 1   …       a multiple of 16 columns; unused ones are zero
plane 0       Z bits of wires 0 to 31
plane 1       X bits of wires 0 to 31
plane 2       Z bits of wires 32 to 63
…
last plane    the weight
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from cnot_core.pauli import Pauli
from planning.kernels import inner, lowest_bit
from planning.kernels.arrays import BoolArray, UInt32Array
from planning.kernels.bits import as_int
from planning.pauli.lanes import count_bits, load, store

Table: TypeAlias = UInt32Array


def bits_of(paulis: Sequence[Pauli], wires: int) -> BoolArray:
    """[Pauli, wire, Z or X]."""
    size = (wires + 7) // 8
    packed = b"".join([half.to_bytes(size, "little") for pauli in paulis for half in pauli[:2]])
    halves = np.frombuffer(packed, np.uint8).reshape(len(paulis), 2, size)
    return np.unpackbits(halves, axis=2, count=wires, bitorder="little").swapaxes(1, 2).view(bool)


def table_of(bits: BoolArray) -> Table:
    """From `bits_of`, with just as many columns."""
    count, wires, _ = bits.shape
    padded = np.zeros((count, 2, -(-wires // 32) * 32), bool)
    padded[:, :, :wires] = bits.swapaxes(1, 2)
    words = np.packbits(padded, axis=2, bitorder="little").view("<u4")
    planes = words.transpose(2, 1, 0).reshape(2 * words.shape[2], count)
    return np.vstack([planes, bits.any(axis=2).sum(axis=1, dtype=np.uint32)])


def bits_in(table: Table, wires: int) -> BoolArray:
    """The inverse of `table_of`."""
    at = np.arange(wires)
    halves = [table[2 * (at // 32) + half].T >> at % 32 & 1 for half in (0, 1)]
    return np.stack(halves, axis=2).astype(bool)


def padded(table: Table) -> Table:
    wider = np.zeros((len(table), -(-table.shape[1] // 16) * 16), table.dtype)
    wider[:, : table.shape[1]] = table
    return wider


@inner
def apply_entangler(parent: Table, child: Table, a: int, p: int, b: int, q: int) -> None:
    """`child` may be `parent`."""
    columns, words = parent.shape[1], len(parent) // 2
    row_a, row_b, bit_a, bit_b = 2 * (a >> 5) * columns, 2 * (b >> 5) * columns, a & 31, b & 31
    for at in range(0, columns, 16):
        against_p = load(parent, row_a + at) >> bit_a & p >> 1
        against_p ^= load(parent, row_a + columns + at) >> bit_a & p & 1
        against_q = load(parent, row_b + at) >> bit_b & q >> 1
        against_q ^= load(parent, row_b + columns + at) >> bit_b & q & 1
        weights = against_p & 0
        for word in range(words):
            row = 2 * word * columns
            on_a = against_q << bit_a & -(row == row_a)
            on_b = against_p << bit_b & -(row == row_b)
            z = load(parent, row + at) ^ on_a & -(p & 1) ^ on_b & -(q & 1)
            x = load(parent, row + columns + at) ^ on_a & -(p >> 1) ^ on_b & -(q >> 1)
            store(child, row + at, z)
            store(child, row + columns + at, x)
            weights += count_bits(z | x)
        store(child, 2 * words * columns + at, weights)


@inner
def first_pin(table: Table, column: int) -> tuple[int, int]:
    """The lowest wire on which a Pauli has a letter, and that letter."""
    word = 0
    while not table[2 * word, column] | table[2 * word + 1, column]:
        word += 1
    z, x = as_int(table[2 * word, column]), as_int(table[2 * word + 1, column])
    bit = lowest_bit(z | x)
    return 32 * word + bit, (z >> bit & 1) + 2 * (x >> bit & 1)
