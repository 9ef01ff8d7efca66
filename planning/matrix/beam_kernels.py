"""One step of the beam search, on at most 64 wires.

A state is a row of int64, with the n rows of each of the four views (see `problem`):

    | view 0 | view 1 | view 2 | view 3 | HASH of view 0 | BUSY, side 0 | BUSY, side 1 |

The last two are the wires that are busy in the present layer. A candidate is one int64, so that the
smallest is the best. Its low 13 bits are a move, where 0 means "add nothing to this layer":

    63      38 37          32 31      13   12   11       6 5       0
    | score   | tie-breaker  | parent   | side | control  | target |
"""

from typing import NamedTuple

import numpy as np

from planning.kernels import inner, kernel, lowest_bit, popcount
from planning.kernels.arrays import Int64Array
from planning.kernels.heap import Heap, replace_largest
from planning.kernels.steiner_table import SteinerTable

SCORE_SHIFT, PARENT_SHIFT = 38, 13
MOVE_MASK, PARENT_MASK = (1 << PARENT_SHIFT) - 1, (1 << 19) - 1
HASH, BUSY = -3, -2  # places in a state


class Rules(NamedTuple):
    moves: Int64Array  # all that are allowed; none means "shortlist them among all pairs"
    steiner: SteinerTable  # empty for all-to-all
    prices: Int64Array  # [view, distance]: what a row adds to the score
    hashes: Int64Array  # [side, row, bit]: what an entry of view 0 (or of view 3) adds to the hash
    size: int
    home: int  # 1 if row i must end as unit vector i, else 0
    first_placed_view: int  # the views before this one have bits that are not wires
    layered: bool


@inner
def _price(rules: Rules, view: int, row: int, vector: int) -> int:
    """Goes by the CNOTs that would make this one vector a unit vector."""
    span = vector | rules.home << row
    on_graph = view >= rules.first_placed_view
    tree = np.int64(rules.steiner[np.uint64(span)]) if on_graph else 2 * popcount(span) - 1
    return rules.prices[np.uint64(view), np.uint64(tree - popcount(vector))]


@inner
def _change(
    rules: Rules, state: Int64Array, priced: Int64Array, view: int, source: int, target: int
) -> int:
    """What adding one row to another does to the score of a view and of its transpose."""
    rows, columns = view * rules.size, (3 - view) * rules.size
    added, at = state[np.uint64(rows + source)], np.uint64(rows + target)
    change = _price(rules, view, target, state[at] ^ added) - priced[at]
    while added:
        column = lowest_bit(added)
        added ^= 1 << column
        at = np.uint64(columns + column)
        change += _price(rules, 3 - view, column, state[at] ^ 1 << target) - priced[at]
    return change


@inner
def _hash_after(rules: Rules, state: Int64Array, move: int) -> int:
    side, control, target = move >> 12, move >> 6 & 63, move & 63
    added = state[3 * rules.size + target] if side else state[control]
    row, value = control if side else target, state[HASH]
    while added:
        bit = lowest_bit(added)
        added ^= 1 << bit
        value ^= rules.hashes[side, row, bit]
    return value


@inner
def _shortlist(state: Int64Array, size: int, moves: Int64Array) -> int:
    """List the moves that remove at least half as many ones as the best does; give their count."""
    count, bar = 0, 2 * size
    for side in range(2):
        first, second = state[2 * side * size :], state[(2 * side + 1) * size :]
        busy = state[BUSY + side]
        for a in range(size):
            if busy >> a & 1:
                continue
            x, y = first[a], second[a]
            for b in range(a):
                summed = popcount(x ^ first[b]) + popcount(y ^ second[b])
                forward = summed - popcount(first[b]) - popcount(y)
                backward = summed - popcount(x) - popcount(second[b])
                if min(forward, backward) <= bar and not busy >> b & 1:
                    bar = min(bar, (min(forward, backward) >> 1) + 1)
                    moves[count] = forward << PARENT_SHIFT | side << 12 | a << 6 | b
                    moves[count + 1] = backward << PARENT_SHIFT | side << 12 | b << 6 | a
                    count += 2
    kept = 0
    for i in range(count):
        moves[kept] = moves[i] & MOVE_MASK
        kept += moves[i] >> PARENT_SHIFT <= bar
    return kept


@kernel
def choose(
    rules: Rules,
    states: Int64Array,
    heap: Heap,
    seen: Int64Array,
    scratch: Int64Array,
    step: int,
    may_pass: bool,
) -> None:
    """Leave the best new children of `states` in `heap`.

    `seen` is a lossy set. It has the hash of each state of every beam so far, and hash + step for
    each child that was offered at this step.
    """
    size, slots = rules.size, len(seen) - 1
    priced, moves = (
        scratch[: 4 * size],
        scratch[4 * size :] if not len(rules.moves) else rules.moves,
    )
    for parent in range(len(states)):
        state, score = states[parent], 0
        for view in range(4):
            for row in range(size):
                priced[view * size + row] = _price(rules, view, row, state[view * size + row])
                score += priced[view * size + row]
        if may_pass and score < heap[0] >> SCORE_SHIFT:
            replace_largest(heap, score << SCORE_SHIFT | parent << PARENT_SHIFT)
        for i in range(len(rules.moves) or _shortlist(state, size, moves)):
            move = moves[i]
            side, source, target = move >> 12, move >> 6 & 63, move & 63
            if state[BUSY + side] & (1 << source | 1 << target):
                continue
            child = score
            for view in range(2 * side, 2 * side + 2):
                child += _change(rules, state, priced, view, source, target)
                source, target = target, source
            if child > heap[0] >> SCORE_SHIFT:
                continue
            name = _hash_after(rules, state, move)
            key = child << SCORE_SHIFT | (name >> 50 & 63) << 32 | parent << PARENT_SHIFT | move
            offer = name + step
            if key < heap[0] and seen[name & slots] != name and seen[offer & slots] != offer:
                seen[offer & slots] = offer
                replace_largest(heap, key)


@kernel
def make_children(
    rules: Rules, states: Int64Array, chosen: Int64Array, children: Int64Array, seen: Int64Array
) -> None:
    size = rules.size
    for i in range(len(chosen)):
        parent, child = states[chosen[i] >> PARENT_SHIFT & PARENT_MASK], children[i]
        for k in range(len(child)):
            child[k] = parent[k]
        move = chosen[i] & MOVE_MASK
        if not move:
            continue
        child[HASH] = _hash_after(rules, parent, move)
        seen[child[HASH] & len(seen) - 1] = child[HASH]
        side, source, target = move >> 12, move >> 6 & 63, move & 63
        if rules.layered:
            child[BUSY + side] |= 1 << source | 1 << target
            child[BUSY + 1 - side] = -1
        for view in range(2 * side, 2 * side + 2):
            added = child[view * size + source]
            child[view * size + target] ^= added
            for column in range(size):
                child[(3 - view) * size + column] ^= (added >> column & 1) << target
            source, target = target, source
