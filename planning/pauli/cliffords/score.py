"""A weighted sum over the outputs' rows, and exactly how each entangler would change it.

A row adds a concave function of its cost, times a weight that falls with its rank. So the search
finishes the cheapest rows first, by the moves that do most for the others.

An entangler at the far end changes two rows, which are counted afresh. One at the near end changes
each row by -2, 0 or 2. Q on wire b commutes with one of a row's three Paulis or with all, and the
other two toggle letters on wire a (see `planning.pauli.changes`). Either both toggle the same way
and b stays, or one toggles on a and one on b. So a row has six vectors of changes: for each Pauli
that may commute, and each way in which b would go.
"""

from typing import NamedTuple

import numpy as np

from planning.kernels import inner, lowest_bit
from planning.kernels.arrays import Float32Array, Int16Array, Int32Array, Int64Array, UInt32Array
from planning.kernels.bits import as_int
from planning.pauli.changes import LANES_OF, toggling_lanes
from planning.pauli.cliffords.tableau import FAR, NEAR, Tableau, of_row, weights_of
from planning.pauli.lanes import choose, load, store

_MOST_CHANGE = np.int32(16000)  # of one row, so that a move's sum fits 16 bits
VECTORS = 7  # for each row: one of zeros, and then its six


class Workspace(NamedTuple):
    values: Float32Array  # of each cost
    by_rank: Float32Array  # the weight of the cheapest row that is not done, and so on
    weights: Float32Array  # of each row
    order: Int32Array  # for each row, a number that sorts them by cost
    homes: Int64Array  # [row, word]: its own wire as a bit, or zeros if it may end on any
    own: Int64Array  # [row, letter]: each Pauli's part of the cost, and at 0 the whole
    open: Int64Array  # [end]: the wires, and the rows, that are not done
    changes: Int16Array
    vectors: Int16Array  # [row, VECTORS, 32 lanes]
    picks: UInt32Array  # [wire, letter, row]: where in `vectors` the row's vector starts
    edges: Int64Array


def _vector_choices() -> np.ndarray:
    """[a block with 16 added at home, Q]: which of a row's vectors applies."""
    choices = np.zeros((32, 4), np.uint16)
    for block, q in np.ndindex(choices.shape):
        letters = [block & 3, block >> 2 & 3, (block ^ block >> 2) & 3]
        commuting = [at for at, letter in enumerate(letters) if letter in (0, q)]
        if q and len(commuting) == 1:
            b_gains = all(letters) != (block >= 16)
            choices[block, q] = 1 + 2 * commuting[0] + b_gains
    return choices


_CHOICES = _vector_choices()


@inner
def measure(tableau: Tableau, space: Workspace, done: int) -> tuple[int, int]:
    """The total, and how many rows are not done. Fills `own`, `open` and `weights`.

    Ranks start after `done` rows, which is the same for all states that are compared.
    """
    total, left, order, wires = 0.0, 0, space.order, space.open[NEAR]
    wires[:] = 1
    for row in range(len(tableau)):
        z = x = y = wire = 0
        for word in range(tableau.shape[1]):
            bits = tableau[row, word]
            more = weights_of(bits, 0, 0, space.homes[row, word])
            z, x, y = z + more[0], x + more[1], y + more[2]
            wire = 64 * word + lowest_bit(bits[0] | bits[1]) if bits[0] | bits[1] else wire
        own = space.own[row]
        own[0], own[1], own[2], own[3] = z + x + y - 3, z, x, y
        order[row], space.open[FAR, left] = own[0] << 10 | row, row
        left += own[0] > 0
        wires[wire] &= own[0] > 0
    count = 0
    for wire in range(len(tableau)):
        is_open, wires[count] = wires[wire], wire
        count += is_open
    for row in space.open[FAR, :left]:
        rank, mine = np.int32(0), order[row]
        for other in range(len(order)):
            rank += np.int32(order[other] < mine)
        space.weights[row] = space.by_rank[max(0, as_int(rank) - done)]
        total += space.values[mine >> 10] * space.weights[row]
    return int(total), left


@inner
def find_near_changes(tableau: Tableau, rows: int, space: Workspace) -> None:
    """After `measure`, which counts the `rows`."""
    own_rows, open_wires = space.open[FAR, :rows], space.open[NEAR, :rows]
    stride = space.changes.shape[1]
    for b in open_wires:
        picks, word, bit = space.picks[b], b >> 6, b & 63
        for i in range(rows):
            row = own_rows[i]
            bits = tableau[row, word]
            block = (bits[0] >> bit & 1) + 2 * (bits[1] >> bit & 1) + 4 * (bits[2] >> bit & 1)
            block += 8 * (bits[3] >> bit & 1) + 16 * (space.homes[row, word] >> bit & 1)
            for q in range(1, 4):
                picks[q, i] = 32 * (VECTORS * i + _CHOICES[np.uint8(block), q])
    for first in range(0, len(tableau), 8):
        for i in range(rows):
            _write_vectors(tableau, own_rows[i], i, first, space)
        for b in open_wires:
            picks = space.picks[b]
            z = x = y = load(space.vectors, 0)
            for i in range(rows):
                z += load(space.vectors, picks[1, i])
                x += load(space.vectors, picks[2, i])
                y += load(space.vectors, picks[3, i])
            at = 4 * (b * stride + first)
            store(space.changes, at + stride, z)
            store(space.changes, at + 2 * stride, x)
            store(space.changes, at + 3 * stride, y)


@inner
def find_far_changes(tableau: Tableau, rows: int, space: Workspace) -> None:
    """After `measure`, which counts the `rows`."""
    for b in space.open[FAR, :rows]:
        for q in range(1, 4):
            _write_row_changes(tableau, b, q, space.open[FAR, :rows], space)


@inner
def _write_vectors(tableau: Tableau, row: int, slot: int, first: int, space: Workspace) -> None:
    """For the eight wires from `first`."""
    cost, weight, values = space.own[row, 0], space.weights[row], space.values
    down = int((values[cost - 2] - values[cost]) * weight - 0.5)
    up = int((values[cost + 2] - values[cost]) * weight + 0.5)
    bits, shift = tableau[row, first >> 6], first & 63
    zz, zx, xz, xx = bits[0] >> shift, bits[1] >> shift, bits[2] >> shift, bits[3] >> shift
    home = space.homes[row, first >> 6] >> shift
    toggling = toggling_lanes(zz, zx), toggling_lanes(xz, xx), toggling_lanes(zz ^ xz, zx ^ xx)
    supports = zz | zx, xz | xx, zz ^ xz | zx ^ xx
    twice = choose(LANES_OF[((supports[0] | supports[1]) ^ home) & 255], np.int16(down), up)
    once_gains = LANES_OF[(supports[0] & supports[1] & supports[2] ^ home) & 255]
    for k, i, j in ((0, 1, 2), (1, 0, 2), (2, 0, 1)):
        both = toggling[i] & toggling[j] & ~LANES_OF[(supports[i] ^ supports[j]) & 255]
        one, vector = toggling[i] ^ toggling[j], choose(both, twice, 0)
        at = 32 * (VECTORS * slot + 1 + 2 * k)
        store(space.vectors, at, choose(one & ~once_gains, np.int16(up >> 1), vector))
        store(space.vectors, at + 32, choose(one & once_gains, np.int16(down >> 1), vector))


@inner
def _clipped(change: np.float32) -> np.int16:
    return np.int16(max(-_MOST_CHANGE, min(_MOST_CHANGE, np.int32(change))))


@inner
def _write_row_changes(
    tableau: Tableau, b: int, q: int, rows: Int64Array, space: Workspace
) -> None:
    """What each row a comes to once two of its Paulis are multiplied by letter Q of row b."""
    changes, values, words = space.changes[4 * b + q], space.values, tableau.shape[1]
    first_z, first_x = of_row(tableau[b, 0], q, 0), of_row(tableau[b, 0], q, 1)
    for signed in rows:
        if signed == b:
            continue
        a = np.uint32(signed)  # an index that Numba need not test for being negative
        z, x, y = weights_of(tableau[a, 0], first_z, first_x, space.homes[a, 0])
        for word in range(1, words):
            factor = tableau[b, word]
            more = weights_of(
                tableau[a, word], of_row(factor, q, 0), of_row(factor, q, 1), space.homes[a, word]
            )
            z, x, y = z + more[0], x + more[1], y + more[2]
        own, weight = space.own[a], space.weights[a]
        now = values[np.uint32(own[0])]
        changes[4 * a + 1] = _clipped((values[np.uint32(own[1] + x + y - 3)] - now) * weight)
        changes[4 * a + 2] = _clipped((values[np.uint32(z + own[2] + y - 3)] - now) * weight)
        changes[4 * a + 3] = _clipped((values[np.uint32(z + x + own[3] - 3)] - now) * weight)
