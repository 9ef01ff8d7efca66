"""How far a state looks from the goal, and how each entangler would change that.

A slot adds decay^level × √cost, where its level is the longest chain of waiting slots before it,
and each waiting slot adds a constant. Its cost is the entanglers that would satisfy it alone, which
any entangler changes by one at most. Children are scored with their parent's levels. Scores are
whole numbers, so that one instruction adds the changes on eight wires.
"""

from typing import Annotated

import numpy as np

from planning.kernels import inner, lowest_bit, popcount
from planning.kernels.arrays import (
    Float32Array,
    Int16Array,
    Int64Array,
    Record,
    UInt8Array,
    UInt16Array,
)
from planning.kernels.bits import as_int
from planning.kernels.steiner_table import gaining_wires
from planning.pauli.changes import LANES_OF, fold, toggling_lanes
from planning.pauli.lanes import choose, load, store
from planning.pauli.windows.state import State
from planning.pauli.windows.window import MAX_SLOTS, MAX_WIRES, Z_HALF, Window

UNIT = 256  # the score of a ready slot that costs 1
STRIDE = 4 * MAX_WIRES  # of the rows of changes
_ROOTS = np.sqrt(np.arange(64, dtype=np.float32))
_RISES = np.diff(_ROOTS, append=_ROOTS[-1])
_NEGLIGIBLE = 0.03  # a slot of less weight is not scored
_REMEMBERED = 32


class Scorer(Record):
    changes: Annotated[Int16Array, 4 * MAX_WIRES * STRIDE]  # see `planning.pauli.changes`
    decay: np.float32
    slot_cost: int
    reward: np.float32  # for an entangler that lets a slot be placed
    total: int
    dearest: int  # the highest cost of a slot
    bias: Annotated[Float32Array, MAX_SLOTS]  # random factors, so that searches differ
    level_weight: Annotated[Float32Array, MAX_SLOTS]
    # The slots that count and their weights, for the sets of waiting slots last met.
    waiting: Annotated[Int64Array, _REMEMBERED]
    count: Annotated[Int64Array, _REMEMBERED]
    ready: Annotated[Int64Array, _REMEMBERED]
    slot: Annotated[UInt8Array, _REMEMBERED, MAX_SLOTS]
    weight: Annotated[Float32Array, _REMEMBERED, MAX_SLOTS]
    # For each set of wires: its Steiner table, and once known, the wires whose toggling gains.
    steiner: Annotated[UInt8Array, 1 << MAX_WIRES]
    gaining: Annotated[UInt16Array, 1 << MAX_WIRES]


@inner
def score(scorer: Scorer, state: State, window: Window) -> int:
    """Set the scorer's `total`, `dearest` and `changes`. Gives the number of slots scored."""
    row, changes, is_wide = (
        _weighed(scorer, window, state.waiting),
        scorer.changes,
        window.width > 8,
    )
    for at in range(0, 4 * STRIDE * window.width, 4 * STRIDE):
        for letter in range(1, 4):
            store(changes, at + letter * STRIDE, 0)
            if is_wide:
                store(changes, at + letter * STRIDE + 32, 0)
    total, dearest = np.float32(0), 0
    for i in range(scorer.count[row]):
        slot, weight = scorer.slot[row, i], scorer.weight[row, i]
        pauli, home = as_int(state.pauli[slot]), as_int(window.home[slot])
        x = pauli >> 16
        support = pauli & Z_HALF | x
        reach = np.uint16(support | home)
        cost = as_int(scorer.steiner[reach]) - popcount(support)
        gaining = as_int(scorer.gaining[reach]) or _find_gaining(scorer, window, as_int(reach))
        gaining = gaining & ~home | home & ~support
        total += weight * _ROOTS[np.uint8(cost)]
        dearest = max(dearest, cost)
        completes = (cost == 1) & (i < scorer.ready[row])
        gain = -weight * _RISES[np.uint8(max(cost - 1, 0))] - scorer.reward * np.float32(completes)
        down, up = np.int16(gain), np.int16(weight * _RISES[np.uint8(cost)])
        low = choose(toggling_lanes(pauli, x), choose(LANES_OF[gaining & 255], down, up), 0)
        high = low
        if is_wide:
            high = choose(LANES_OF[gaining >> 8 & 255], down, up)
            high = choose(toggling_lanes(pauli >> 8, x >> 8), high, 0)
        while support:
            wire = lowest_bit(support)
            support &= support - 1
            at = (4 * wire + (pauli >> wire & 1) + 2 * (x >> wire & 1)) * STRIDE
            store(changes, at, load(changes, at) + low)
            if is_wide:
                store(changes, at + 32, load(changes, at + 32) + high)
    for at in range(0, 4 * STRIDE * window.width, 4 * STRIDE):
        fold(changes, at, STRIDE)
        if is_wide:
            fold(changes, at + 32, STRIDE)
    scorer.total = int(total) + scorer.slot_cost * popcount(state.waiting)
    scorer.dearest = dearest
    return scorer.count[row]


@inner
def _weighed(scorer: Scorer, window: Window, waiting: int) -> int:
    """The row that lists the slots that count: first those that one entangler may place."""
    row = as_int(np.uint64(waiting) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(59))
    if scorer.waiting[row] == waiting:
        return row
    scorer.waiting[row], levels, slots, weights = (
        waiting, scorer.level_weight, scorer.slot[row], scorer.weight[row]
    )  # fmt: skip
    count = ready = 0
    rest, output = waiting, window.pins
    while output < window.pins + 3 * window.width:
        slot = lowest_bit(rest) if rest else output
        weight, parents = np.float32(1), window.parents[slot] & waiting
        is_ready = rest != 0 and parents == 0 and window.siblings[slot] == 1 << slot
        while parents:
            weight = min(weight, levels[lowest_bit(parents)] * scorer.decay)
            parents &= parents - 1
        levels[slot] = weight
        output += rest == 0
        rest &= rest - 1
        if weight >= _NEGLIGIBLE:
            at = ready if is_ready else count
            slots[count], weights[count] = slots[at], weights[at]
            slots[at], weights[at] = slot, weight * scorer.bias[slot]
            count, ready = count + 1, ready + is_ready
    scorer.count[row], scorer.ready[row] = count, ready
    return row


@inner
def _find_gaining(scorer: Scorer, window: Window, reach: int) -> int:
    scorer.gaining[reach] = gaining_wires(scorer.steiner, window.width, reach)
    return as_int(scorer.gaining[reach])
