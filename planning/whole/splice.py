"""Writes a window's new plan into a copy of the tape."""

from planning.kernels import inner, lowest_bit
from planning.kernels.arrays import Records
from planning.kernels.pins import CONTROL, TARGET, Tape, copy_pins, end_of, moved_to, wire_of
from planning.kernels.steiner_table import SteinerTable
from planning.whole.beam import Beam
from planning.whole.state import State, apply_cnot, begin, place_gates
from planning.whole.window import Waits, Window, Wire


@inner
def splice(
    tape: Tape,
    into: Tape,
    window: Window,
    beam: Beam,
    length: int,
    state: State,
    table: SteinerTable,
    wires: Records[Wire],
    waits: Waits,
) -> int:
    """Returns the copy's length, and leaves the plan's last state in `state`."""
    at = copy_pins(tape, 0, window.start, into, 0)
    # Turn `waits` into a list of the operations outside the window, to be written in due course.
    pending, position = 0, window.start
    while position < window.end:
        if waits[position, 0] >= 0:
            waits[pending, 0], waits[pending, 1] = waits[position, 0], position
            pending += 1
        position = end_of(tape, position)
    begin(state, window, beam.salts)
    unwritten = state.waiting
    pending, at = _write_ready(tape, into, at, waits[:pending], unwritten)
    for step in range(length + 1):
        if step:
            control, target = beam.plan[step - 1] >> 4, beam.plan[step - 1] & 15
            apply_cnot(state, state, window, control, target)
            into[at] = moved_to(CONTROL, window.wires[control])
            into[at + 1] = moved_to(TARGET, window.wires[target])
            at += 2
        place_gates(state, window, table)
        while unwritten != state.waiting:
            gate = lowest_bit(unwritten ^ state.waiting)
            unwritten ^= 1 << gate
            slot, position = window.first_slot[gate], window.position[gate]
            for i in range(position, end_of(tape, position)):
                into[at] = tape[i]
                if wires[wire_of(tape[i])].local >= 0:
                    into[at] = moved_to(tape[i], holder(window, state, slot))
                    slot += 1
                at += 1
            pending, at = _write_ready(tape, into, at, waits[:pending], unwritten)
    for i in range(window.end, len(tape)):
        local = wires[wire_of(tape[i])].local if window.loose else -1
        output = window.slots - window.size + local
        into[at] = tape[i] if local < 0 else moved_to(tape[i], holder(window, state, output))
        at += 1
    return at


@inner
def holder(window: Window, state: State, slot: int) -> int:
    """The wire that satisfies a slot."""
    return window.wires[lowest_bit(state.vector[slot]) & 15]


@inner
def _write_ready(
    tape: Tape, into: Tape, at: int, pending: Waits, unwritten: int
) -> tuple[int, int]:
    """Write the outside operations that wait for no gate; returns (those left, the new end)."""
    kept = 0
    for i in range(len(pending)):
        gates, position = pending[i, 0], pending[i, 1]
        if gates & unwritten:
            pending[kept, 0], pending[kept, 1] = gates, position
            kept += 1
        else:
            at = copy_pins(tape, position, end_of(tape, position), into, at)
    return kept, at
