"""A draft: a segment's tape as it is being rewritten, in either direction.

It is one int64 array, so that it copies in one loop:

    header | an end: 2 pins a wire | the operations | the other end: 2 pins a wire | spare room

An end is an operation for each wire of the circuit outside, whose number it has in place of a
gate's. Its two pins say which letters of which wire are that wire's Z and X there, so whatever
relabels the tape keeps the ends right too. Unless it is IN_PLACE, it may move to another wire.
"""

import numpy as np

from planning.kernels import inlined, inner, random_below
from planning.kernels.arrays import Int64Array
from planning.kernels.pins import (
    GATE_SHIFT,
    LAST,
    Tape,
    copy_pins,
    end_of,
    is_cnot,
    reversed_tape,
    wire_of,
)
from planning.kernels.randomness import RandomState
from planning.pauli.windows.window import EXCESS, NEIGHBOUR

# The header. FACING is the end that the tape runs toward: EXIT, or ENTRY when it is reversed.
# SURCHARGE sums the excess weights of the entanglers' edges.
LENGTH, WIRES, FACING, ENTANGLERS, SURCHARGE, LAYERS, LATENESS, HEADER = range(8)
ENTRY, EXIT = range(2)
LONGEST_STEP = 8  # of an entangler, when the tape is shuffled


def packed(tape: Tape, wires: int, entanglers: int, spare_pins: int) -> Int64Array:
    """`tape` has its two ends."""
    header = np.zeros(HEADER, np.int64)
    header[[LENGTH, WIRES, FACING, ENTANGLERS]] = len(tape), wires, EXIT, entanglers
    return np.concatenate([header, tape, np.zeros(spare_pins, np.int64)])


def unpacked(draft: Int64Array) -> tuple[Tape, Int64Array, Int64Array]:
    """The operations, running forwards, and a row of two pins for each wire at each end."""
    tape, edge = draft[HEADER : HEADER + draft[LENGTH]], 2 * draft[WIRES]
    first, body, last = tape[:edge].reshape(-1, 2), tape[edge:-edge], tape[-edge:].reshape(-1, 2)
    return (body, first, last) if draft[FACING] == EXIT else (reversed_tape(body), last, first)


@inlined
def tape_of(draft: Int64Array) -> Int64Array:
    return draft[HEADER : HEADER + draft[LENGTH]]


@inner
def copy(draft: Int64Array, into: Int64Array) -> None:
    copy_pins(draft, 0, HEADER + draft[LENGTH], into, 0)


@inner
def run_clocks(draft: Int64Array, pins: int, beyond: Int64Array, clocks: Int64Array) -> None:
    """Each wire's depth after the first `pins`. `beyond[end]` has the depths past each end."""
    tape, at = tape_of(draft), 2 * draft[WIRES]
    for i in range(0, at, 2):
        clocks[wire_of(tape[i])] = beyond[1 - draft[FACING], (tape[i] >> GATE_SHIFT) - 1]
    while at < pins:
        if is_cnot(tape[at]):
            a, b = wire_of(tape[at]), wire_of(tape[at + 1])
            clocks[a] = clocks[b] = max(clocks[a], clocks[b]) + 1
            at += 1
        at += 1


@inner
def measure_depth(draft: Int64Array, beyond: Int64Array, clocks: Int64Array) -> None:
    """Note the whole circuit's depth in the header, and the sum of its wires' depths."""
    tape, last_end = tape_of(draft), draft[LENGTH] - 2 * draft[WIRES]
    run_clocks(draft, last_end, beyond, clocks)
    draft[LAYERS] = draft[LATENESS] = 0
    for at in range(last_end, len(tape), 2):
        layers = clocks[wire_of(tape[at])] + beyond[draft[FACING], (tape[at] >> GATE_SHIFT) - 1]
        draft[LAYERS] = max(draft[LAYERS], layers)
        draft[LATENESS] += layers


@inner
def measure_surcharge(draft: Int64Array, graph: Int64Array) -> None:
    tape, at, total = tape_of(draft), 0, 0
    while at < len(tape):
        if is_cnot(tape[at]):
            edges, other = graph[wire_of(tape[at])], wire_of(tape[at + 1])
            for column in range(len(edges)):
                total += edges[column, EXCESS] * (edges[column, NEIGHBOUR] == other)
            at += 1
        at += 1
    draft[SURCHARGE] = total


@inner
def shuffle_and_turn(
    draft: Int64Array, into: Int64Array, scratch: Int64Array, commutes: bool, random: RandomState
) -> None:
    """Sort the operations by a random mix of their earliest and latest times, the last first.

    Windows are stretches of the tape, so each order offers other ones. With `commutes`, operations
    with the same letter on a wire may pass each other, which changes the depth.
    """
    tape, edge = tape_of(draft), 2 * draft[WIRES]
    copy(draft, into)
    into[FACING] ^= 1
    turned, inner_pins = tape_of(into), tape[edge : len(tape) - edge]
    copy_pins(tape, 0, edge, turned, len(tape) - edge)
    copy_pins(tape, len(tape) - edge, len(tape), turned, 0)
    size = len(inner_pins)
    keys, per_wire, places = (
        scratch[:size],
        scratch[size : size + 2 * edge],
        scratch[size + 2 * edge :],
    )
    mix = random_below(random, 3)
    keys[:] = 0
    early = _add_times(inner_pins, 1, -mix, keys, per_wire, commutes, random)
    late = _add_times(inner_pins, -1, 2 - mix, keys, per_wire, commutes, random)
    # A counting sort, which keeps the pins of an operation together.
    least = -mix * early
    places[: (2 - mix) * late - least + 2] = 0
    for key in keys:
        places[key - least + 1] += 1
    for key in range((2 - mix) * late - least):
        places[key + 1] += places[key]
    for at in range(size):
        turned[edge + places[keys[at] - least]] = inner_pins[at]
        places[keys[at] - least] += 1


@inner
def _add_times(
    pins: Int64Array,
    way: int,
    factor: int,
    keys: Int64Array,
    per_wire: Int64Array,
    commutes: bool,
    random: RandomState,
) -> int:
    """Add to each key a multiple of its operation's time from one end; gives the longest time."""
    # For each wire: the letter of its last pin, when that run of letters began, and its last time.
    per_wire[:] = 0
    at, longest = 0 if way > 0 else len(pins) - 1, 0
    while 0 <= at < len(pins):
        first = at
        while way < 0 and first and not pins[first - 1] & LAST:
            first -= 1
        end, time = end_of(pins, at), 0
        for i in range(first, end):
            row = 4 * wire_of(pins[i])
            if per_wire[row] != pins[i] & 3 or not commutes:
                per_wire[row], per_wire[row + 1] = pins[i] & 3, per_wire[row + 2]
            time = max(time, per_wire[row + 1])
        time += 2 + random_below(random, LONGEST_STEP - 1) if is_cnot(pins[at]) else 1
        for i in range(first, end):
            row = 4 * wire_of(pins[i])
            per_wire[row + 2] = max(per_wire[row + 2], time)
            # A pair of pins on one wire commutes with nothing there.
            if i > first and wire_of(pins[i - 1]) == wire_of(pins[i]):
                per_wire[row] = 0
            keys[i] += factor * time
        at, longest = end if way > 0 else first - 1, max(longest, time)
    return longest
