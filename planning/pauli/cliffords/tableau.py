"""A Clifford without signs, as a square of 2×2 blocks: row i is output i, written on the wires.

An entangler at the near end, where the circuit so far stops, mixes two columns. One at the far
end, just before the outputs, mixes two rows. A row costs the weights of its Z, X and Y less 3,
which is twice the entanglers that would gather it if no others mattered, and 2 more for each of
the three that misses its home.
"""

from typing import TypeAlias

import numpy as np

from planning.kernels import inner, popcount
from planning.kernels.arrays import BoolArray, Int64Array

NEAR, FAR = range(2)
# [row, word, 4]: the Z and X bits of 64 wires, of the row's Z and then of its X.
Tableau: TypeAlias = Int64Array


def inverse(blocks: BoolArray) -> BoolArray:
    """Of [row, its Z or X, wire, Z or X bit]. Commutation is symmetric, so it is a transpose."""
    return blocks[:, ::-1, :, ::-1].transpose(2, 3, 0, 1)


def tableau_of(blocks: BoolArray) -> Tableau:
    size = len(blocks)
    bits = np.zeros((size, 2, 2, -(-size // 64) * 64), bool)
    bits[..., :size] = blocks.swapaxes(2, 3)
    words = np.packbits(bits, axis=3, bitorder="little").view("<i8")
    return np.ascontiguousarray(words.reshape(size, 4, -1).swapaxes(1, 2))


def blocks_of(tableau: Tableau) -> BoolArray:
    size = len(tableau)
    octets = np.ascontiguousarray(tableau.swapaxes(1, 2), "<i8").view(np.uint8)
    bits = np.unpackbits(octets, axis=2, count=size, bitorder="little")
    return bits.reshape(size, 2, 2, size).swapaxes(2, 3).astype(bool)


@inner
def apply_entangler(tableau: Tableau, end: int, a: int, p: int, b: int, q: int) -> None:
    if end == NEAR:
        _mix_columns(tableau, a, p, b, q)
    else:
        _mix_rows(tableau, a, p, b, q)


@inner
def _mix_columns(rows: Tableau, a: int, p: int, b: int, q: int) -> None:
    word_a, bit_a, word_b, bit_b = a >> 6, a & 63, b >> 6, b & 63
    for row in range(len(rows)):
        for z in (0, 2):
            against_p = rows[row, word_a, z] >> bit_a & p >> 1
            against_p ^= rows[row, word_a, z + 1] >> bit_a & p & 1
            against_q = rows[row, word_b, z] >> bit_b & q >> 1
            against_q ^= rows[row, word_b, z + 1] >> bit_b & q & 1
            rows[row, word_a, z] ^= (against_q & p) << bit_a
            rows[row, word_a, z + 1] ^= (against_q & p >> 1) << bit_a
            rows[row, word_b, z] ^= (against_p & q) << bit_b
            rows[row, word_b, z + 1] ^= (against_p & q >> 1) << bit_b


@inner
def _mix_rows(rows: Tableau, a: int, p: int, b: int, q: int) -> None:
    for word in range(rows.shape[1]):
        first, second = rows[a, word], rows[b, word]
        for half in range(2):
            from_a = of_row(first, p, half)
            from_b = of_row(second, q, half)
            first[half] ^= from_b & -(p >> 1)
            first[half + 2] ^= from_b & -(p & 1)
            second[half] ^= from_a & -(q >> 1)
            second[half + 2] ^= from_a & -(q & 1)


@inner
def of_row(word: Int64Array, letter: int, half: int) -> int:
    """The Z bits (0) or the X bits (1) of a row's letter."""
    return word[half] & -(letter & 1) ^ word[half + 2] & -(letter >> 1)


@inner
def weights_of(word: Int64Array, z: int, x: int, home: int) -> tuple[int, int, int]:
    """For one word of a row's Z, X and Y, each times a Pauli: the weight, plus 2 if off `home`."""
    first = word[0] ^ z | word[1] ^ x
    second = word[2] ^ z | word[3] ^ x
    third = word[0] ^ word[2] ^ z | word[1] ^ word[3] ^ x
    return (
        popcount(first) + 2 * (home & ~first != 0),
        popcount(second) + 2 * (home & ~second != 0),
        popcount(third) + 2 * (home & ~third != 0),
    )
