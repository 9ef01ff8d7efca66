"""A state of a window's search: its slots in the current frame, and those still to be placed."""

from typing import Annotated

from planning.kernels import inner, lowest_bit
from planning.kernels.arrays import Int32Array, Int64Array, Record, UInt32Array
from planning.kernels.bits import as_int
from planning.pauli.lanes import below, load, store
from planning.pauli.letters import after_entangler, wire_key
from planning.pauli.windows.window import MAX_SLOTS, MAX_WIRES, Z_HALF, Window


class State(Record):
    pauli: Annotated[UInt32Array, MAX_SLOTS]  # out of date before the first waiting slot
    frame: Annotated[UInt32Array, 2 * MAX_WIRES]  # each wire's Z and X, at the window's start
    clock: Annotated[Int32Array, MAX_WIRES]
    waiting: int
    key: int  # the XOR of the wires' keys
    tolls: int  # of the moves that led here
    padding: Annotated[Int64Array, 5]  # to whole cache lines


@inner
def begin(state: State, window: Window, salts: Int64Array) -> None:
    state.waiting, state.key, state.tolls = ~(-1 << window.pins), 0, 0
    for wire in range(window.width):
        state.frame[2 * wire], state.frame[2 * wire + 1] = 1 << wire, 1 << wire + 16
        state.key ^= wire_key(1 << wire, 1 << wire + 16, salts[wire])
    for slot in range(0, MAX_SLOTS, 16):
        store(state.pauli, slot, load(window.pauli, slot))


@inner
def apply_entangler(
    parent: State, child: State, window: Window, a: int, p: int, b: int, q: int
) -> None:
    """Leaves the key and the tolls alone. `child` may be `parent`."""
    with_p, with_q = (p & 1 | p >> 1 << 16) << a, (q & 1 | q >> 1 << 16) << b
    first = min(lowest_bit(parent.waiting), window.pins) & -16
    for slot in range(first, window.pins + 3 * window.width, 16):
        paulis = load(parent.pauli, slot)
        against_p = (paulis >> a & p >> 1) ^ (paulis >> a + 16 & p & 1)
        against_q = (paulis >> b & q >> 1) ^ (paulis >> b + 16 & q & 1)
        store(child.pauli, slot, paulis ^ against_p * with_q ^ against_q * with_p)
    store(child.frame, 0, load(parent.frame, 0))
    store(child.frame, 16, load(parent.frame, 16))
    store(child.clock, 0, load(parent.clock, 0))
    za, xa, zb, xb = after_entangler(parent.frame, a, p, b, q)
    frame = child.frame
    frame[2 * a], frame[2 * a + 1], frame[2 * b], frame[2 * b + 1] = za, xa, zb, xb
    child.waiting = parent.waiting
    child.clock[a] = child.clock[b] = max(parent.clock[a], parent.clock[b]) + 1


@inner
def _satisfied(state: State, window: Window, first: int) -> int:
    """Of sixteen slots, as bits."""
    paulis = load(state.pauli, first)
    reach = (paulis | paulis >> 16) & Z_HALF | load(window.home, first)
    return below(reach & reach - 1, 1)


@inner
def place_slots(state: State, window: Window) -> None:
    """Place every operation that can be: it costs nothing, so waiting never helps."""
    waiting, satisfied = state.waiting, 0
    for first in range(lowest_bit(waiting) & -16, window.pins, 16):
        satisfied |= _satisfied(state, window, first) << first
    rest = satisfied & waiting
    while rest:
        slot = lowest_bit(rest)
        siblings = window.siblings[slot]
        hindered = window.ancestors[slot] & waiting | siblings & ~satisfied
        waiting ^= 0 if hindered else siblings
        rest &= ~siblings
    state.waiting = waiting


@inner
def is_goal(state: State, window: Window) -> bool:
    if state.waiting:
        return False
    satisfied, outputs = 0, 3 * window.width
    for first in range(0, outputs, 16):
        satisfied |= _satisfied(state, window, window.pins + first) << first
    return lowest_bit(~satisfied) >= outputs


@inner
def pin_of(state: State, slot: int) -> tuple[int, int]:
    """The wire and the letter that satisfy a slot."""
    pauli = as_int(state.pauli[slot])
    wire = lowest_bit(pauli) & 15
    return wire, pauli >> wire & 1 | pauli >> wire + 15 & 2
