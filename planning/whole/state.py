"""A state of a window's search: its slots in the current basis, and the gates still to place."""

from typing import Annotated

import numpy as np

from planning.kernels import inner, lowest_bit, scramble
from planning.kernels.arrays import Int32Array, Int64Array, Record, UInt16Array, UInt32Array
from planning.kernels.steiner_table import SteinerTable
from planning.whole.slot_costs import gap_cost, slot_cost
from planning.whole.window import MAX_SLOTS, MAX_WIRES, Window


class State(Record):
    waiting: int  # the gates still to place
    key: int  # the XOR of hashes of `parity`, one for each wire
    idle: int  # layers that wires have spent waiting for a partner
    parity: Annotated[UInt16Array, MAX_WIRES]
    clock: Annotated[Int32Array, MAX_WIRES]
    vector: Annotated[UInt32Array, MAX_SLOTS]  # out of date before the first waiting gate's


@inner
def after_cnot(vector: int, control: int, target: int) -> int:
    """The same slot, written in the basis that the wires hold after the CNOT."""
    return vector ^ (vector >> target & 1) << control ^ (vector >> control & 1 << 16) << target


@inner
def first_open_slot(window: Window, waiting: int) -> int:
    return window.first_slot[min(lowest_bit(waiting), window.gates)]


@inner
def key_after(state: State, salts: Int64Array, control: int, target: int) -> int:
    old = np.int64(state.parity[target])
    new = old ^ np.int64(state.parity[control])
    return state.key ^ scramble(salts[target] ^ old) ^ scramble(salts[target] ^ new)


@inner
def begin(state: State, window: Window, salts: Int64Array) -> None:
    state.waiting, state.key, state.idle = (1 << window.gates) - 1, 0, 0
    for wire in range(window.size):
        state.parity[wire] = 1 << wire
        state.key ^= scramble(salts[wire] ^ 1 << wire)
    for slot in range(window.slots):
        state.vector[slot] = window.vector[slot]


@inner
def apply_cnot(parent: State, child: State, window: Window, control: int, target: int) -> None:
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
def place_gates(state: State, window: Window, table: SteinerTable) -> None:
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
def is_goal(state: State, window: Window, table: SteinerTable) -> bool:
    if state.waiting:
        return False
    for slot in range(window.slots - window.size, window.slots):
        if slot_cost(table, state.vector[slot], window.home[slot]):
            return False
    return True
