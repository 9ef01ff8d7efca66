"""A draft: a segment's tape as it is being rewritten, in either direction.

It is one int64 array, so that it copies in one loop: a header, then for each of the segment's two
ends the wire of the surrounding circuit that each wire joins there, then the pins.
"""

from typing import Any

import numba
import numpy as np

from planning.kernels import inner
from planning.whole.pins import (
    CNOT_DEPTH,
    DEPTH,
    T_DEPTH,
    advance_clocks,
    copy_pins,
    count_cnots,
    reverse,
    reversed_tape,
)

# The header. FACING is the end that the tape runs toward: EXIT, or ENTRY when it is reversed.
LENGTH, WIRES, FACING, CNOTS, LAYERS, LATENESS, HEADER = range(7)
ENTRY, EXIT = range(2)

# Without Numba's allocator, only a function that is inlined can return a view.
_view = numba.njit(inline="always")


def packed(tape: np.ndarray, wires: int, spare_pins: int) -> np.ndarray:
    header = np.zeros(HEADER, np.int64)
    header[[LENGTH, WIRES, FACING, CNOTS]] = len(tape), wires, EXIT, count_cnots(tape)
    in_place = np.arange(wires)
    return np.concatenate([header, in_place, in_place, tape, np.zeros(spare_pins, np.int64)])


def unpacked(draft: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The tape, running forwards, and the joins at its entry and its exit."""
    entry, exit_, room = np.split(draft[HEADER:], [draft[WIRES], 2 * draft[WIRES]])
    tape = room[: draft[LENGTH]]
    return tape if draft[FACING] == EXIT else reversed_tape(tape), entry, exit_


@_view
def joins(draft: Any, end: int) -> Any:
    start = HEADER + end * draft[WIRES]
    return draft[start : start + draft[WIRES]]


@_view
def room_of(draft: Any) -> Any:
    return draft[HEADER + 2 * draft[WIRES] :]


@_view
def tape_of(draft: Any) -> Any:
    start = HEADER + 2 * draft[WIRES]
    return draft[start : start + draft[LENGTH]]


@inner
def copy(draft: Any, into: Any) -> None:
    copy_pins(draft, 0, HEADER + 2 * draft[WIRES] + draft[LENGTH], into, 0)


@inner
def copy_all_but_tape(draft: Any, into: Any) -> None:
    copy_pins(draft, 0, HEADER + 2 * draft[WIRES], into, 0)


@inner
def turn_round(draft: Any, spare: Any) -> None:
    copy(draft, spare)
    draft[FACING] ^= 1
    reverse(tape_of(spare), tape_of(draft))


@inner
def run_clocks(draft: Any, pins: int, beyond: Any, clocks: Any, all_clocks: bool) -> None:
    """The clocks after the first `pins`. `beyond[end]` has those of the circuit past each end."""
    behind = 1 - draft[FACING]
    for wire, joined in enumerate(joins(draft, behind)):
        for clock in range(3):
            clocks[wire, clock] = beyond[behind, joined, clock]
    advance_clocks(room_of(draft)[:pins], clocks, all_clocks)


@inner
def measure_depths(draft: Any, beyond: Any, clocks: Any, all_clocks: bool) -> tuple[int, int]:
    """Note the whole circuit's CNOT depth in the header, and return its depth and T-depth."""
    run_clocks(draft, draft[LENGTH], beyond, clocks, all_clocks)
    ahead = beyond[draft[FACING]]
    draft[LAYERS] = draft[LATENESS] = depth = t_depth = 0
    for wire, joined in enumerate(joins(draft, draft[FACING])):
        layers = clocks[wire, CNOT_DEPTH] + ahead[joined, CNOT_DEPTH]
        draft[LAYERS] = max(draft[LAYERS], layers)
        draft[LATENESS] += layers
        depth = max(depth, clocks[wire, DEPTH] + ahead[joined, DEPTH])
        t_depth = max(t_depth, clocks[wire, T_DEPTH] + ahead[joined, T_DEPTH])
    return depth, t_depth
