"""Writes a window's new plan into a copy of the tape."""

from planning.kernels import inner, lowest_bit
from planning.kernels.arrays import Int64Array, Records
from planning.kernels.pins import LAST, WIRE_BITS, WIRE_SHIFT, copy_pins, end_of, wire_of
from planning.pauli.letters import unpacked_move
from planning.pauli.windows.beam import Beam
from planning.pauli.windows.state import State, apply_entangler, begin, pin_of, place_slots
from planning.pauli.windows.window import INSIDE, Window, Wire


@inner
def splice(
    tape: Int64Array,
    into: Int64Array,
    window: Window,
    beam: Beam,
    length: int,
    state: State,
    wires: Records[Wire],
    waits: Int64Array,
) -> int:
    """Gives the copy's length. `state` and `waits` are used up."""
    at = copy_pins(tape, 0, window.start, into, 0)
    begin(state, window, beam.salts)
    unwritten = state.waiting
    # List the operations outside the window, to be written once the slots that they follow are.
    pending, count, position = waits[len(waits) // 2 :], 0, window.start
    while position < window.end:
        pending[count] = position
        count += waits[position] != INSIDE
        position = end_of(tape, position)
    for step in range(length + 1):
        if step:
            a, p, b, q = unpacked_move(beam.plan[step - 1])
            apply_entangler(state, state, window, a, p, b, q)
            into[at] = window.wires[a] << WIRE_SHIFT | p
            into[at + 1] = window.wires[b] << WIRE_SHIFT | q | LAST
            at += 2
        place_slots(state, window)
        while unwritten != state.waiting:
            slot = lowest_bit(unwritten ^ state.waiting)
            position, written = window.position[slot], window.siblings[slot]
            end = end_of(tape, position)
            if end - position > 1:
                count, at = _write_ready(tape, into, at, pending[:count], waits, unwritten)
            for pin in tape[position:end]:
                into[at] = pin
                if wires[wire_of(pin)].local >= 0:
                    wire, letter = pin_of(state, slot)
                    into[at] = pin & ~(WIRE_BITS | 3) | window.wires[wire] << WIRE_SHIFT | letter
                    slot += 1
                at += 1
            unwritten ^= written
    _, at = _write_ready(tape, into, at, pending[:count], waits, 0)
    return _relabel_rest(tape, into, at, window, state, waits[: 4 * len(wires)])


@inner
def _write_ready(
    tape: Int64Array,
    into: Int64Array,
    at: int,
    pending: Int64Array,
    waits: Int64Array,
    unwritten: int,
) -> tuple[int, int]:
    """Write the outside operations that wait for no slot; gives (those left, the new end)."""
    kept = 0
    for position in pending:
        if waits[position] & unwritten:
            pending[kept] = position
            kept += 1
        else:
            at = copy_pins(tape, position, end_of(tape, position), into, at)
    return kept, at


@inner
def _relabel_rest(
    tape: Int64Array, into: Int64Array, at: int, window: Window, state: State, flips: Int64Array
) -> int:
    """Hand the plan's leftover one-qubit Cliffords, and its order of wires, on to what follows."""
    flips[:] = 0
    for slot in range(3 * window.width):
        old, letter = window.wires[slot // 3], slot % 3 + 1
        wire, new_letter = pin_of(state, window.pins + slot)
        flips[4 * old + letter] = (old ^ window.wires[wire]) << WIRE_SHIFT | letter ^ new_letter
    rest, target = tape[window.end :], into[at:]
    for i in range(len(rest)):
        target[i] = rest[i] ^ flips[4 * wire_of(rest[i]) + (rest[i] & 3)]
    return at + len(rest)
