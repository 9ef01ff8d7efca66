"""A window: a stretch of the tape on a few wires, posed as a small planning problem.

CNOTs between the window's wires are taken out. Any other operation that touches those wires is a
gate to place, even a CNOT to the outside. Each operand of a gate is a slot: a uint32 that holds the
z vector it needs in its low half and the x vector in its high half, written in the basis that the
wires hold now. So a slot is satisfied when each half has at most one bit. The window's outputs are
the last slots, which belong to no gate.

    31                 16 15                  0
    | x, a bit for a wire | z, a bit for a wire |

docs/method/optimize.md draws a window and its slots, under "Tape, window and slot".
"""

from typing import Annotated, TypeAlias

from planning.kernels import inner, lowest_bit
from planning.kernels.arrays import Int64Array, Record, Records, UInt32Array
from planning.kernels.pins import (
    IN_PLACE,
    NEEDS_X,
    NEEDS_Z,
    ON_AN_ARC,
    Tape,
    end_of,
    is_cnot,
    wire_of,
)

MAX_WIRES, MAX_GATES, MAX_SLOTS = 16, 62, 112
Z_HALF, X_HALF, BOTH_HALVES = 0xFFFF, 0xFFFF0000, 0x10001
NO_GATE = MAX_GATES

# [position on the tape, 2]: the gates that an operation outside the window must follow, or -1 for
# one inside. The second column is spare room for `splice`.
Waits: TypeAlias = Int64Array


class Window(Record):
    """Sets of wires and of gates are bits of one word."""

    start: int  # on the tape
    end: int
    size: int  # how many wires it has, and so on
    cnots: int
    gates: int
    slots: int
    loose: int  # the wires whose outputs may trade places
    paired: int  # the gates whose two slots must meet on an edge
    wires: Annotated[Int64Array, MAX_WIRES]  # their numbers in the circuit
    targets: Annotated[Int64Array, MAX_WIRES]  # for each wire, those it may control
    controls: Annotated[Int64Array, MAX_WIRES]
    neighbours: Annotated[Int64Array, MAX_WIRES]  # both of those
    basis: Annotated[Int64Array, MAX_WIRES]  # each wire's own slot, while the window is read
    position: Annotated[Int64Array, MAX_GATES]  # on the tape
    ancestors: Annotated[Int64Array, MAX_GATES + 1]
    first_slot: Annotated[Int64Array, MAX_GATES + 1]
    gate: Annotated[Int64Array, MAX_SLOTS]
    parents: Annotated[Int64Array, MAX_SLOTS]  # the gates that come directly before the slot's
    vector: Annotated[UInt32Array, MAX_SLOTS]
    home: Annotated[UInt32Array, MAX_SLOTS]  # the value it must end with, or 0 if any wire will do
    unique: Annotated[UInt32Array, MAX_SLOTS]  # the halves that no later slot repeats


class Wire(Record):
    """A wire of the circuit, quantum or classical, as the present window sees it."""

    local: int  # its number in the window, or -1
    usable: int  # 1 if a CNOT may touch it
    # The window's gates that precede any further Z or X on it, when it is outside.
    before_z: int
    before_x: int


@inner
def read_gates(
    window: Window, tape: Tape, wires: Records[Wire], waits: Waits, cnots: int, graph: bool
) -> None:
    """Extend the window over at most `cnots` CNOTs.

    At the position of each operation outside it, `waits` gets the gates that it must follow.
    """
    basis = window.basis
    for i in range(window.size):
        basis[i] = BOTH_HALVES << i
    window.cnots = window.gates = window.slots = window.paired = 0
    at = window.start
    while at < len(tape):
        end = end_of(tape, at)
        inside = earlier = 0
        for i in range(at, end):
            wire = wires[wire_of(tape[i])]
            if wire.local >= 0:
                inside += 1
            else:
                earlier |= wire.before_z if tape[i] & NEEDS_Z else 0
                earlier |= wire.before_x if tape[i] & NEEDS_X else 0
        if inside == 2 and is_cnot(tape[at]):
            if window.cnots == cnots:
                break
            window.cnots += 1
            control, target = wires[wire_of(tape[at])].local, wires[wire_of(tape[at + 1])].local
            basis[target] ^= basis[control] & Z_HALF
            basis[control] ^= basis[target] & X_HALF
        elif inside:
            if window.gates == MAX_GATES or window.slots + inside + window.size > MAX_SLOTS:
                break
            # On a graph, an operation with an operand outside has to stay next to that one.
            stays = graph and inside < end - at and (is_cnot(tape[at]) or tape[at] & ON_AN_ARC != 0)
            earlier = _add_gate(window, tape, wires, at, earlier, stays)
        waits[at, 0] = -1 if inside else earlier
        for i in range(at, end):
            wire = wires[wire_of(tape[i])]
            wire.before_z |= earlier if tape[i] & NEEDS_X else 0
            wire.before_x |= earlier if tape[i] & NEEDS_Z else 0
        at = end
    window.end = at
    window.first_slot[window.gates] = window.slots
    for i in range(window.start, at):
        wire = wires[wire_of(tape[i])]
        wire.before_z = wire.before_x = 0


@inner
def _add_gate(
    window: Window, tape: Tape, wires: Records[Wire], at: int, earlier: int, stays: bool
) -> int:
    """Returns the gate and its ancestors, given those that it has through wires outside."""
    gate, first = window.gates, window.slots
    for i in range(at, end_of(tape, at)):
        local = wires[wire_of(tape[i])].local
        if local >= 0:
            halves = (Z_HALF if tape[i] & NEEDS_Z else 0) | (X_HALF if tape[i] & NEEDS_X else 0)
            home = BOTH_HALVES << local if stays or tape[i] & IN_PLACE else 0
            earlier |= _add_slot(window, gate, window.basis[local] & halves, home & halves)
    window.parents[first : window.slots] = _nearest(window, earlier)
    window.position[gate], window.first_slot[gate], window.ancestors[gate] = at, first, earlier
    if tape[at] & ON_AN_ARC and not stays:
        window.paired |= 1 << gate
    window.gates += 1
    return earlier | 1 << gate


@inner
def add_outputs(window: Window) -> None:
    for i in range(window.size):
        home = 0 if window.loose >> i & 1 else BOTH_HALVES << i
        earlier = _add_slot(window, NO_GATE, window.basis[i], home)
        window.parents[window.slots - 1] = _nearest(window, earlier)


@inner
def _add_slot(window: Window, gate: int, vector: int, home: int) -> int:
    """Returns the gates that must come first: those with a z or an x that this one flips."""
    vectors, gates, unique, slot = window.vector, window.gate, window.unique, window.slots
    mirrored = vector >> 16 | (vector & Z_HALF) << 16
    earlier = 0
    for other in range(slot):
        overlap = mirrored & vectors[other]
        for shift in (8, 4, 2, 1):
            overlap ^= overlap >> shift
        if overlap & BOTH_HALVES and gates[other] != gate:
            earlier |= window.ancestors[gates[other]] | 1 << gates[other]
        if (vector ^ vectors[other]) & Z_HALF == 0:
            unique[other] &= X_HALF
        if (vector ^ vectors[other]) & X_HALF == 0:
            unique[other] &= Z_HALF
    vectors[slot], gates[slot], unique[slot] = vector, gate, Z_HALF | X_HALF
    window.home[slot] = home
    window.slots += 1
    return earlier


@inner
def _nearest(window: Window, gates: int) -> int:
    """Those of `gates` that precede no other."""
    rest = gates
    while rest:
        gates &= ~window.ancestors[lowest_bit(rest)]
        rest &= rest - 1
    return gates
