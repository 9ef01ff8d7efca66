"""A state of a window's search: its slots in the current basis, and the gates still to place."""

from typing import Any

import numpy as np

from planning.kernels import inner, lowest_bit, scramble
from planning.whole.steiner import gap_cost, slot_cost
from planning.whole.window import MAX_SLOTS, MAX_WIRES

STATE = np.dtype(
    [
        ("waiting", np.int64),
        ("key", np.int64),  # the XOR of hashes of `parity`, one for each wire
        ("idle", np.int64),  # layers that wires have spent waiting for a partner
        ("parity", np.uint16, MAX_WIRES),
        ("clock", np.int32, MAX_WIRES),
        ("vector", np.uint32, MAX_SLOTS),  # out of date before the first waiting gate's
    ],
    align=True,
)


@inner
def after_cnot(vector: int, control: int, target: int) -> int:
    """The same slot, written in the basis that the wires hold after the CNOT."""
    return vector ^ (vector >> target & 1) << control ^ (vector >> control & 1 << 16) << target


@inner
def first_open_slot(window: Any, waiting: int) -> int:
    return window.first_slot[min(lowest_bit(waiting), window.gates)]


@inner
def key_after(state: Any, salts: Any, control: int, target: int) -> int:
    old = np.int64(state.parity[target])
    new = old ^ np.int64(state.parity[control])
    return state.key ^ scramble(salts[target] ^ old) ^ scramble(salts[target] ^ new)


@inner
def begin(state: Any, window: Any, salts: Any) -> None:
    state.waiting, state.key, state.idle = (1 << window.gates) - 1, 0, 0
    for wire in range(window.size):
        state.parity[wire] = 1 << wire
        state.key ^= scramble(salts[wire] ^ 1 << wire)
    for slot in range(window.slots):
        state.vector[slot] = window.vector[slot]


@inner
def apply_cnot(parent: Any, child: Any, window: Any, control: int, target: int) -> None:
    """Leaves the key alone. `child` may be `parent`."""
    first = first_open_slot(window, parent.waiting)
    old, new = parent.vector[first : window.slots], child.vector[first : window.slots]
    for i in range(len(old)):
        new[i] = after_cnot(old[i], control, target)
    for wire in range(MAX_WIRES):
        child.parity[wire], child.clock[wire] = parent.parity[wire], parent.clock[wire]
    clock = child.clock
    child.waiting, child.idle = parent.waiting, parent.idle + abs(clock[control] - clock[target])
    child.parity[target] ^= child.parity[control]
    clock[control] = clock[target] = max(clock[control], clock[target]) + 1


@inner
def place_gates(state: Any, window: Any, table: Any) -> None:
    """Place every gate that can be: it costs nothing, so waiting never helps."""
    vectors, first_slot, rest = state.vector, window.first_slot, state.waiting
    while rest:
        gate = lowest_bit(rest)
        rest &= rest - 1
        if window.ancestors[gate] & state.waiting:
            continue
        cost = together = 0
        for slot in range(first_slot[gate], first_slot[gate + 1]):
            cost += slot_cost(table, vectors[slot], window.home[slot])
            together |= vectors[slot]
        if cost == 0 and not (window.paired >> gate & 1 and gap_cost(table, together)):
            state.waiting ^= 1 << gate


@inner
def is_goal(state: Any, window: Any, table: Any) -> bool:
    if state.waiting:
        return False
    for slot in range(window.slots - window.size, window.slots):
        if slot_cost(table, state.vector[slot], window.home[slot]):
            return False
    return True
