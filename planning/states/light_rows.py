"""Finds light stabilisers, however dense the generators are, by information-set decoding.

Each round brings the generators to echelon form on wires in a random order. A light stabiliser that
meets only one of the pivots is then a generator itself.
"""

import numpy as np

from planning.kernels import inner, kernel, lowest_bit, popcount, scramble
from planning.kernels.arrays import Int64Array
from planning.states.rows import Letters, packed, unpacked

_WEIGHT_SHIFT = 44


def light_rows(
    letters: Letters, stabilisers: int, rounds: int, spare: int, draw: np.random.Generator
) -> tuple[Letters, int]:
    """The same state, and its number of stabilisers: a light basis, and `spare` light others."""
    rows, wires = packed(letters), letters.shape[1]
    found = np.empty((rounds + 1, *rows.shape), np.int64)
    keys = np.empty(found.shape[:2], np.int64)
    orders = draw.permuted(np.tile(np.arange(wires), (rounds + 1, 1)), axis=1)
    _sample(rows, stabilisers, orders, found, keys, int(draw.integers(1 << 62)))
    logicals = np.arange(stabilisers, len(rows))
    lightest = found[keys[:, stabilisers:].argmin(axis=0), logicals]
    _, order = np.unique(keys[:, :stabilisers], return_index=True)
    order = order // max(stabilisers, 1) * len(rows) + order % max(stabilisers, 1)
    pool = found.reshape(-1, rows.shape[1])
    count = _choose(pool, order, rows[:stabilisers], np.empty(stabilisers, np.int64), spare)
    return unpacked(np.concatenate([pool[order[:count]], lightest]), wires), count


@inner
def _add(rows: Int64Array, source: int, target: int) -> None:
    for word in range(rows.shape[1]):
        rows[np.uint64(target), word] ^= rows[np.uint64(source), word]


@kernel
def _sample(
    rows: Int64Array,
    stabilisers: int,
    orders: Int64Array,
    found: Int64Array,
    keys: Int64Array,
    salt: int,
) -> None:
    """Notes the rows before each round, with keys that sort them by weight."""
    words = rows.shape[1] // 2
    for turn in range(len(orders)):
        for row in range(len(rows)):
            weight, key = 0, salt
            for word in range(words):
                weight += popcount(rows[row, word] | rows[row, words + word])
            for word in range(2 * words):
                found[turn, row, word] = rows[row, word]
                key = scramble(key ^ rows[row, word])
            keys[turn, row] = weight << _WEIGHT_SHIFT | key & (1 << _WEIGHT_SHIFT) - 1
        rank = 0
        for at in range(2 * orders.shape[1]):
            wire = orders[turn, at >> 1]
            word, bit = (wire >> 6) + words * (at + turn & 1), 1 << (wire & 63)
            pivot = rank
            while pivot < stabilisers and not rows[pivot, word] & bit:
                pivot += 1
            if pivot == stabilisers:
                continue
            if pivot > rank:
                for source, target in ((pivot, rank), (rank, pivot), (pivot, rank)):
                    _add(rows, source, target)
            for row in range(len(rows)):
                if rows[row, word] & bit and row != rank:
                    _add(rows, rank, row)
            rank += 1


@kernel
def _choose(
    pool: Int64Array, order: Int64Array, basis: Int64Array, pivots: Int64Array, spare: int
) -> int:
    """Moves to the front of `order` each row that is independent of those before, or is spare."""
    rank = count = 0
    for at in range(len(order)):
        is_independent = False
        if rank < len(basis):
            for word in range(pool.shape[1]):
                basis[rank, word] = pool[order[at], word]
            for row in range(rank):
                if basis[rank, pivots[row] >> 6] >> (pivots[row] & 63) & 1:
                    _add(basis, row, rank)
            for word in range(pool.shape[1]):
                if basis[rank, word]:
                    pivots[rank], is_independent = 64 * word + lowest_bit(basis[rank, word]), True
        elif spare == 0:
            break
        if is_independent or spare > 0:
            order[count] = order[at]
            rank, count, spare = rank + is_independent, count + 1, spare - (not is_independent)
    return count
