"""A segment's tape as it is being rewritten, in either direction.

It is one int64 array, so that it copies in one loop:

    | HEADER | joins at ENTRY | joins at EXIT | pins   | spare room |
               WIRES            WIRES           LENGTH

The joins at an end are, for each wire, the wire of the surrounding circuit that it meets there.
"""

from typing import TypeAlias

import numpy as np

from planning.kernels import inlined, inner
from planning.kernels.arrays import Int64Array
from planning.kernels.pins import (
    CNOT_DEPTH,
    DEPTH,
    T_DEPTH,
    Clocks,
    Tape,
    advance_clocks,
    copy_pins,
    count_cnots,
    reverse,
    reversed_tape,
)

# The header. FACING is the end that the tape runs toward: EXIT, or ENTRY when it is reversed.
LENGTH, WIRES, FACING, CNOTS, LAYERS, LATENESS, HEADER = range(7)
ENTRY, EXIT = range(2)

TapeBuffer: TypeAlias = Int64Array


def packed(tape: Tape, wires: int, spare_pins: int) -> TapeBuffer:
    header = np.zeros(HEADER, np.int64)
    header[[LENGTH, WIRES, FACING, CNOTS]] = len(tape), wires, EXIT, count_cnots(tape)
    in_place = np.arange(wires)
    return np.concatenate([header, in_place, in_place, tape, np.zeros(spare_pins, np.int64)])


def unpacked(buffer: TapeBuffer) -> tuple[Tape, Int64Array, Int64Array]:
    """The tape, running forwards, and the joins at its entry and its exit."""
    entry, exit_, room = np.split(buffer[HEADER:], [buffer[WIRES], 2 * buffer[WIRES]])
    tape = room[: buffer[LENGTH]]
    return tape if buffer[FACING] == EXIT else reversed_tape(tape), entry, exit_


@inlined
def joins(buffer: TapeBuffer, end: int) -> Int64Array:
    start = HEADER + end * buffer[WIRES]
    return buffer[start : start + buffer[WIRES]]


@inlined
def room_of(buffer: TapeBuffer) -> Tape:
    return buffer[HEADER + 2 * buffer[WIRES] :]


@inlined
def tape_of(buffer: TapeBuffer) -> Tape:
    start = HEADER + 2 * buffer[WIRES]
    return buffer[start : start + buffer[LENGTH]]


@inner
def copy(buffer: TapeBuffer, into: TapeBuffer) -> None:
    copy_pins(buffer, 0, HEADER + 2 * buffer[WIRES] + buffer[LENGTH], into, 0)


@inner
def copy_all_but_tape(buffer: TapeBuffer, into: TapeBuffer) -> None:
    copy_pins(buffer, 0, HEADER + 2 * buffer[WIRES], into, 0)


@inner
def turn_round(buffer: TapeBuffer, spare: TapeBuffer) -> None:
    copy(buffer, spare)
    buffer[FACING] ^= 1
    reverse(tape_of(spare), tape_of(buffer))


@inner
def run_clocks(
    buffer: TapeBuffer, pins: int, beyond: Int64Array, clocks: Clocks, all_clocks: bool
) -> None:
    """The clocks after the first `pins`. `beyond[end]` has those of the circuit past each end."""
    behind = 1 - buffer[FACING]
    for wire, joined in enumerate(joins(buffer, behind)):
        for clock in range(3):
            clocks[wire, clock] = beyond[behind, joined, clock]
    advance_clocks(room_of(buffer)[:pins], clocks, all_clocks)


@inner
def measure_depths(
    buffer: TapeBuffer, beyond: Int64Array, clocks: Clocks, all_clocks: bool
) -> tuple[int, int]:
    """Note the whole circuit's CNOT depth in the header, and return its depth and T-depth."""
    run_clocks(buffer, buffer[LENGTH], beyond, clocks, all_clocks)
    ahead = beyond[buffer[FACING]]
    buffer[LAYERS] = buffer[LATENESS] = depth = t_depth = 0
    for wire, joined in enumerate(joins(buffer, buffer[FACING])):
        layers = clocks[wire, CNOT_DEPTH] + ahead[joined, CNOT_DEPTH]
        buffer[LAYERS] = max(buffer[LAYERS], layers)
        buffer[LATENESS] += layers
        depth = max(depth, clocks[wire, DEPTH] + ahead[joined, DEPTH])
        t_depth = max(t_depth, clocks[wire, T_DEPTH] + ahead[joined, T_DEPTH])
    return depth, t_depth
