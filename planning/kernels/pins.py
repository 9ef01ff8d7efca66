"""The tape: a circuit as a flat int64 array with one entry, a pin, for each operand.

docs/method/optimize.md draws it, under "Tape, window and slot". Bits of a pin, lowest first:

    0-1    what the operation needs of this wire (`Need`)
    2      LAST: the operation ends with this pin
    3-4    ON_AN_ARC, IN_PLACE: where the operation may be put (`Placement`)
    5-6    LAYER, T_LAYER: it counts toward depth, toward T-depth
    7      SEALS: a measurement after which no CNOT may touch the wire
    8-31   the wire; classical wires follow the quantum ones
    32-    the number of the gate, or 0 for a CNOT, whose control comes first
"""

from typing import TypeAlias

import numpy as np

from planning.kernels import inner, kernel
from planning.kernels.arrays import Int64Array

NEEDS_Z, NEEDS_X, LAST, ON_AN_ARC, IN_PLACE, LAYER, T_LAYER, SEALS = (1 << i for i in range(8))
WIRE_SHIFT, GATE_SHIFT = 8, 32
WIRE_BITS = (1 << GATE_SHIFT) - (1 << WIRE_SHIFT)
CONTROL, TARGET = NEEDS_Z | LAYER, NEEDS_X | LAYER | LAST

Tape: TypeAlias = Int64Array
Clocks: TypeAlias = Int64Array  # [wire, clock], with these three clocks
CNOT_DEPTH, DEPTH, T_DEPTH = range(3)


def wires_of(tape: Tape) -> Int64Array:
    return (tape & WIRE_BITS) >> WIRE_SHIFT


def relabelled(tape: Tape, names: Int64Array) -> Tape:
    return tape & ~WIRE_BITS | names[wires_of(tape)] << WIRE_SHIFT


def count_cnots(tape: Tape) -> int:
    return int(np.count_nonzero(tape >> GATE_SHIFT == 0)) // 2


def reversed_order(tape: Tape) -> Int64Array:
    """The pins' positions, last operation first."""
    return np.argsort(np.cumsum(tape[::-1] & LAST)[::-1], kind="stable")


def reversed_tape(tape: Tape) -> Tape:
    return tape[reversed_order(tape)]


@inner
def wire_of(pin: int) -> int:
    return (pin & WIRE_BITS) >> WIRE_SHIFT


@inner
def moved_to(pin: int, wire: int) -> int:
    return pin & ~WIRE_BITS | wire << WIRE_SHIFT


@inner
def is_cnot(pin: int) -> bool:
    return pin >> GATE_SHIFT == 0


@inner
def end_of(tape: Tape, at: int) -> int:
    """Where the operation after the one that has pin `at` starts."""
    while not tape[at] & LAST:
        at += 1
    return at + 1


@inner
def copy_pins(source: Tape, start: int, end: int, tape: Tape, at: int) -> int:
    """Returns the position in `tape` after the copy."""
    for i in range(end - start):
        tape[at + i] = source[start + i]
    return at + end - start


@inner
def reverse(tape: Tape, into: Tape) -> None:
    """The operations in the opposite order. A plan for either tape, reversed, fits the other."""
    at = 0
    while at < len(tape):
        end = end_of(tape, at)
        copy_pins(tape, at, end, into, len(tape) - end)
        at = end


@kernel
def advance_clocks(tape: Tape, clocks: Clocks, all_clocks: bool) -> None:
    """Add the tape's layers to each wire's clocks; to CNOT depth alone unless `all_clocks`."""
    at = 0
    while at < len(tape):
        pin, end = tape[at], end_of(tape, at)
        if is_cnot(pin):
            _tick(tape, at, end, clocks, CNOT_DEPTH, 1)
        if all_clocks:
            _tick(tape, at, end, clocks, DEPTH, int(pin & LAYER != 0))
            _tick(tape, at, end, clocks, T_DEPTH, int(pin & T_LAYER != 0))
        at = end


@inner
def _tick(tape: Tape, at: int, end: int, clocks: Clocks, clock: int, step: int) -> None:
    latest = 0
    for i in range(at, end):
        latest = max(latest, clocks[wire_of(tape[i]), clock])
    for i in range(at, end):
        clocks[wire_of(tape[i]), clock] = latest + step


@kernel
def find_layers(tape: Tape, clocks: Clocks, layers: Int64Array) -> None:
    """The earliest layer of each pin's operation, where only wider operations take time."""
    at = 0
    while at < len(tape):
        end = end_of(tape, at)
        _tick(tape, at, end, clocks, DEPTH, int(end - at > 1))
        layers[at:end] = clocks[wire_of(tape[at]), DEPTH]
        at = end
