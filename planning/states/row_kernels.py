"""A state of the beam, and what an entangler does to it.

A row is a Pauli without its sign: first the stabilisers, which may be multiplied into any row, and
then the Z and X of each unknown input. A row's span is one more than the entanglers that would
bring it alone onto one wire, and the goal is that no span exceeds 1. A state is a row of int64:

    | rows: Z words, X words | columns: Z words, X words | spans | weights | clocks | totals |

A move is C(P, Q), as the bits | a | b: 14 | P: 2 | Q: 2 |.
"""

from typing import Annotated, NamedTuple

import numpy as np

from planning.kernels import inner, lowest_bit, popcount, random_below
from planning.kernels.arrays import Int64Array, Record

# The totals: the row that the last move was for, the sums of prices and of clocks, and a hash.
FOCUS, PRICE, LATENESS, HASH = range(-4, 0)
FAR = 1 << 30


class Search(Record):
    wires: int
    rows: int
    stabilisers: int
    row_words: int  # for each of Z and X
    column_words: int
    columns_at: int  # places in a state
    spans_at: int
    weights_at: int
    clocks_at: int
    is_css: bool
    is_placed: bool  # a span depends on where the row is, not on its weight alone
    on_graph: bool
    is_focused: bool  # a row that a move was made for is finished before any other
    width: int
    tries: int  # moves scored for each state
    haste: int  # the price of a layer on a wire
    max_depth: int
    sidesteps: int  # in 256, how often a row gives way to another of the same span
    patience: int  # steps without a better price
    alive: int
    step: int
    best_price: int
    best_step: int
    best_place: int
    is_over: bool
    work: int
    random: Annotated[Int64Array, 1]


class Tables(NamedTuple):
    prices: Int64Array  # by span
    factors: Int64Array  # by row: what its price is multiplied by
    homes: Int64Array  # by row: the wire on which it must end, or -1
    distances: Int64Array  # [wire, wire]
    hashes: Int64Array  # for each row, then for each wire
    support: Int64Array  # scratch: the words of one row's support
    nodes: Int64Array  # scratch: the ends of a tree, and their distances from it
    listed: Int64Array  # scratch: the wires of one row
    dirty: Int64Array  # scratch: the words of a set of rows


@inner
def _span(s: Search, t: Tables, row: int, weight: int) -> int:
    """Of `t.support`: each wire of a spanning tree is filled if need be, and then cleared."""
    if not s.is_placed or weight == 0:
        return weight
    home, nodes, count = t.homes[row], t.nodes, 0
    away = home >= 0 and not t.support[home >> 6] >> (home & 63) & 1
    if not s.on_graph:
        return weight + 2 * away
    nodes[0], count = home | FAR << 16, int(away)
    for word in range(s.row_words):
        bits = t.support[word]
        while bits:
            low = lowest_bit(bits)
            bits ^= 1 << low
            nodes[count] = 64 * word + low | FAR << 16
            count += 1
    s.work += count * count >> 3
    size, nearest = 1, 0
    while count > 1:  # Prim's algorithm
        joined, count = nodes[nearest] & 0xFFFF, count - 1
        nodes[nearest], nearest = nodes[count], 0
        for at in range(count):
            wire = nodes[at] & 0xFFFF
            nodes[at] = min(nodes[at], t.distances[joined, wire] << 16 | wire)
            if nodes[at] < nodes[nearest]:
                nearest = at
        size += nodes[nearest] >> 16
    return min(2 * size - weight, len(t.prices) - 2)


@inner
def _load(s: Search, t: Tables, state: Int64Array, row: int, other: int) -> int:
    """Fills `t.support` for the row, times the other unless that is -1. Gives the weight."""
    words, weight = s.row_words, 0
    ours, theirs = 2 * words * row, 2 * words * max(other, 0)
    taken = -1 if other >= 0 else 0
    for word in range(words):
        z = state[np.uint64(ours + word)] ^ state[np.uint64(theirs + word)] & taken
        x = state[np.uint64(ours + words + word)] ^ state[np.uint64(theirs + words + word)] & taken
        t.support[np.uint64(word)] = z | x
        weight += popcount(z | x)
    return weight


@inner
def measure_row(s: Search, t: Tables, state: Int64Array, row: int) -> None:
    weight = _load(s, t, state, row, -1)
    old, new = state[s.spans_at + row], _span(s, t, row, weight)
    state[PRICE] += t.factors[row] * (t.prices[new] - t.prices[old])
    state[HASH] += t.hashes[row] * (new - old)
    state[s.spans_at + row], state[s.weights_at + row] = new, weight
    t.dirty[row >> 6] |= 1 << (row & 63)


@inner
def letter_of(s: Search, state: Int64Array, row: int, wire: int) -> int:
    at, bit = 2 * s.row_words * row + (wire >> 6), wire & 63
    return state[np.uint64(at)] >> bit & 1 | (state[np.uint64(at + s.row_words)] >> bit & 1) << 1


@inner
def _column(s: Search, state: Int64Array, wire: int, word: int) -> tuple[int, int]:
    at = s.columns_at + 2 * s.column_words * wire + word
    return state[np.uint64(at)], state[np.uint64(at + s.column_words)]


@inner
def _clashing(z: int, x: int, letter: int) -> int:
    return x & -(letter & 1) ^ z & -(letter >> 1)


@inner
def _flip(s: Search, state: Int64Array, row: int, wire: int, letter: int) -> None:
    for half in range(2):
        bit = letter >> half & 1
        at = (2 * row + half) * s.row_words + (wire >> 6)
        state[np.uint64(at)] ^= bit << (wire & 63)
        at = s.columns_at + (2 * wire + half) * s.column_words + (row >> 6)
        state[np.uint64(at)] ^= bit << (row & 63)


@inner
def list_wires(s: Search, t: Tables, state: Int64Array, row: int) -> int:
    """Fills `t.listed` with the row's wires, each with its letter in the two low bits."""
    count, at = 0, 2 * s.row_words * row
    for word in range(s.row_words):
        z, x = state[np.uint64(at + word)], state[np.uint64(at + s.row_words + word)]
        bits = z | x
        while bits:
            low = lowest_bit(bits)
            bits ^= 1 << low
            t.listed[np.uint64(count)] = 64 * word + low << 2 | z >> low & 1 | (x >> low & 1) << 1
            count += 1
    return count


@inner
def _multiply(s: Search, t: Tables, state: Int64Array, row: int, by: int) -> None:
    for at in range(list_wires(s, t, state, by)):
        _flip(s, state, row, t.listed[at] >> 2, t.listed[at] & 3)
    measure_row(s, t, state, row)


@inner
def _shorten(s: Search, t: Tables, state: Int64Array, row: int, may_sidestep: bool) -> None:
    """Multiplies one pair of this row and another, if that makes either shorter."""
    weight = list_wires(s, t, state, row)
    # A product is no lighter unless the two share a letter, and two wires or all of one's.
    any_overlap = -1 if weight == 1 or s.is_placed or s.stabilisers < s.rows else 0
    s.work += weight * s.column_words >> 1
    level = -1
    for word in range(s.column_words):
        same = once = twice = 0
        for at in range(weight):
            entry = t.listed[np.uint64(at)]
            z, x = _column(s, state, entry >> 2, word)
            same |= (z | x) & ~_clashing(z, x, entry & 3)
            twice |= once & (z | x)
            once |= z | x
        others = same & (twice | any_overlap)
        while others:
            low = lowest_bit(others)
            others ^= 1 << low
            other = 64 * word + low
            if other == row:
                continue
            s.work += 1
            product = _load(s, t, state, row, other)
            for target, by in ((row, other), (other, row)):
                if by < s.stabilisers and product <= state[np.uint64(s.weights_at + target)]:
                    gain = state[s.spans_at + target] - _span(s, t, target, product)
                    if gain > 0:
                        _multiply(s, t, state, target, by)
                        t.dirty[row >> 6] |= 1 << (row & 63)
                        return
                    if gain == 0 and target == row:
                        level = other
    if may_sidestep and level >= 0 and random_below(s.random, 256) < s.sidesteps:
        _multiply(s, t, state, row, level)


@inner
def settle(s: Search, t: Tables, state: Int64Array) -> None:
    """Until no dirty row can shorten another, or be shortened."""
    word, visits = 0, 0
    while word < s.column_words:
        if t.dirty[word]:
            low = lowest_bit(t.dirty[word])
            t.dirty[word] ^= 1 << low
            _shorten(s, t, state, 64 * word + low, visits < 16)
            word, visits = 0, visits + 1
        else:
            word += 1


@inner
def apply_move(s: Search, t: Tables, state: Int64Array, move: int) -> None:
    a, b, p, q = move >> 18, move >> 4 & 0x3FFF, move >> 2 & 3, move & 3
    for word in range(s.column_words):
        (za, xa), (zb, xb) = _column(s, state, a, word), _column(s, state, b, word)
        gain_q, gain_p = _clashing(za, xa, p), _clashing(zb, xb, q)
        changed = gain_q | gain_p
        while changed:
            low = lowest_bit(changed)
            changed ^= 1 << low
            _flip(s, state, 64 * word + low, a, p * (gain_p >> low & 1))
            _flip(s, state, 64 * word + low, b, q * (gain_q >> low & 1))
            measure_row(s, t, state, 64 * word + low)
    layer = max(state[s.clocks_at + a], state[s.clocks_at + b]) + 1
    for wire in (a, b):
        state[LATENESS] += layer - state[s.clocks_at + wire]
        state[s.clocks_at + wire] = layer
    settle(s, t, state)


@inner
def toggled_span(s: Search, t: Tables, state: Int64Array, row: int, wire: int, way: int) -> int:
    """The row's span once it has gained (1) or lost (-1) this wire."""
    weight = _load(s, t, state, row, -1) + way
    t.support[wire >> 6] ^= 1 << (wire & 63)
    return _span(s, t, row, weight)


@inner
def effect_of(
    s: Search, t: Tables, state: Int64Array, a: int, p: int, b: int, q: int
) -> tuple[int, int]:
    """What C(P, Q) adds to the price and to the hash by what it does on wire b."""
    price = key = 0
    for word in range(s.column_words):
        (za, xa), (zb, xb) = _column(s, state, a, word), _column(s, state, b, word)
        changed = _clashing(za, xa, p) & ~_clashing(zb, xb, q)
        while changed:
            low = lowest_bit(changed)
            changed ^= 1 << low
            row, way = 64 * word + low, 1 - 2 * ((zb | xb) >> low & 1)
            old = state[np.uint64(s.spans_at + row)]
            new = toggled_span(s, t, state, row, b, way) if s.is_placed else old + way
            change = t.prices[np.uint64(new)] - t.prices[np.uint64(old)]
            price += t.factors[np.uint64(row)] * change
            key += t.hashes[np.uint64(row)] * (new - old)
            s.work += 1
    return price, key
