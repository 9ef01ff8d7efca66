"""A state as rows of Paulis without signs, and the entanglers that change them."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from planning.kernels.arrays import Int64Array, UInt8Array

Letters: TypeAlias = UInt8Array  # [row, wire], as in `cnot_core.pauli.letters`
Move: TypeAlias = tuple[int, int, int, int]  # C(P, Q) as a wire, P, another wire, and Q

_CLASHES = np.array([[0 != a != b != 0 for b in range(4)] for a in range(4)], np.uint8)
# [P, Q, the letter on the second wire]: what the first wire gains
_GAINS = np.array([[_CLASHES[q] * p for q in range(4)] for p in range(4)], np.uint8)


def entangle(letters: Letters, move: Move) -> None:
    a, p, b, q = move
    ours, theirs = letters[:, a], letters[:, b]
    gained = _GAINS[q, p].take(ours)
    ours ^= _GAINS[p, q].take(theirs)
    theirs ^= gained


def entangled(letters: Letters, moves: Iterable[Move]) -> Letters:
    letters = letters.copy(order="F")
    for move in moves:
        entangle(letters, move)
    return letters


def clocks_after(moves: Iterable[Move], wires: int) -> list[int]:
    clocks = [0] * wires
    for a, _, b, _ in moves:
        clocks[a] = clocks[b] = max(clocks[a], clocks[b]) + 1
    return clocks


def packed(letters: Letters) -> Int64Array:
    """For each row, the words of its Z bits and then those of its X bits."""
    rows, wires = letters.shape
    bits = np.zeros((rows, 2, -wires % 64 + wires), np.uint8)
    bits[:, 0, :wires], bits[:, 1, :wires] = letters & 1, letters >> 1
    words = np.packbits(bits, axis=2, bitorder="little").view("<i8")
    return words.reshape(rows, bits.shape[2] // 32)


def unpacked(rows: Int64Array, wires: int) -> Letters:
    bits = np.unpackbits(rows.view(np.uint8), axis=1, bitorder="little")
    z, x = np.hsplit(bits, 2)
    return (z[:, :wires] | x[:, :wires] << 1).astype(np.uint8)
