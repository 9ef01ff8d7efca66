"""A window: a stretch of the tape on a few wires, posed as a small planning problem.

Entanglers between the window's wires are taken out. Every other pin on those wires becomes a slot:
a Pauli in a uint32, with a Z bit for each wire in its low half and an X bit in its high half,
written in the frame that the wires have now. It is satisfied once it is a single letter, on its
home wire if it has one. The last slots are the outputs: the Z, X and Y of each wire at the end.
"""

from typing import Annotated

from planning.kernels import inner, lowest_bit, random_below
from planning.kernels.arrays import Int64Array, Record, Records, UInt32Array
from planning.kernels.pins import IN_PLACE, end_of, is_cnot, wire_of
from planning.kernels.randomness import RandomState
from planning.pauli.frontier import EXCESS_SHIFT
from planning.pauli.letters import entangle, of_letter, packed_move

MAX_WIRES, MAX_PINS = 16, 63
MAX_SLOTS = MAX_PINS + 1 + 3 * MAX_WIRES  # a multiple of 16, which are handled at once
Z_HALF = 0xFFFF
INSIDE = -1  # in `waits`
# A graph has for each wire a row of edges, padded with the neighbour -1. All-to-all has none.
NEIGHBOUR, EXCESS = range(2)


class Wire(Record):
    """One of the segment's wires, classical ones too."""

    local: int  # its number in the window, or -1
    usable: bool
    # While it is outside: by letter, the slots that a further pin with that letter must follow.
    follows: Annotated[Int64Array, 4]


class Window(Record):
    start: int
    end: int
    width: int
    entanglers: int
    pins: int  # the slots before the outputs; sets of these are bits of an int64
    edges: int
    any_order: bool  # gates may pass one another, though not an entangler
    gates: int  # the slots that are no entangler's
    loose: int  # the wires whose outputs may trade places
    wires: Annotated[Int64Array, MAX_WIRES]
    neighbours: Annotated[Int64Array, MAX_WIRES]
    edge: Annotated[Int64Array, MAX_WIRES * MAX_WIRES // 2]  # see `planning.pauli.frontier`
    # While it is read, for each wire's Z and X: its slot, and the slots that anticommute with it.
    frame: Annotated[Int64Array, 2 * MAX_WIRES]
    clashes: Annotated[Int64Array, 2 * MAX_WIRES]
    position: Annotated[Int64Array, MAX_SLOTS]  # of the slot's operation
    siblings: Annotated[Int64Array, MAX_SLOTS]  # all the slots of that operation
    parents: Annotated[Int64Array, MAX_SLOTS]
    ancestors: Annotated[Int64Array, MAX_SLOTS]
    pauli: Annotated[UInt32Array, MAX_SLOTS]
    home: Annotated[UInt32Array, MAX_SLOTS]  # the wire as a bit, or 0 if any will do


@inner
def choose_wires(
    window: Window,
    tape: Int64Array,
    wires: Records[Wire],
    graph: Int64Array,
    wanted: int,
    entanglers: int,
    random: RandomState,
) -> None:
    """Up to `wanted` wires that the next few entanglers connect."""
    for i in range(window.width):
        wires[window.wires[i]].local = -1
    window.width = 0
    for _ in range(3):
        at, met = window.start, 0
        while at < len(tape) and window.width < wanted and met < entanglers:
            if is_cnot(tape[at]):
                a, b = wire_of(tape[at]), wire_of(tape[at + 1])
                if window.width == 0 or wires[a].local >= 0 or wires[b].local >= 0:
                    met += 1
                    if window.width == 0 or random_below(random, 8):
                        _add_wire(window, wires, a)
                        _add_wire(window, wires, b)
                at += 1
            at += 1
    # On a graph, a plan may gain by a way round.
    while graph.shape[1] and 0 < window.width < wanted and random_below(random, 2):
        wire = window.wires[random_below(random, window.width)]
        neighbour = graph[wire, random_below(random, graph.shape[1]), NEIGHBOUR]
        if neighbour >= 0:
            _add_wire(window, wires, neighbour)


@inner
def _add_wire(window: Window, wires: Records[Wire], wire: int) -> None:
    if wires[wire].usable and wires[wire].local < 0:
        wires[wire].local = window.width
        window.wires[window.width] = wire
        window.width += 1


@inner
def find_edges(window: Window, wires: Records[Wire], graph: Int64Array) -> None:
    window.edges = 0
    for a in range(window.width):
        window.neighbours[a] = 0
        for column in range(graph.shape[1] or a):
            b, excess = column, 0
            if graph.shape[1]:
                edge = graph[window.wires[a], column]
                b, excess = (
                    wires[edge[NEIGHBOUR]].local if edge[NEIGHBOUR] >= 0 else -1,
                    edge[EXCESS],
                )
            if 0 <= b < a:
                window.neighbours[a] |= 1 << b
                window.neighbours[b] |= 1 << a
                window.edge[window.edges] = excess << EXCESS_SHIFT | packed_move(a, b, 0)
                window.edges += 1


@inner
def read_slots(
    window: Window,
    tape: Int64Array,
    wires: Records[Wire],
    waits: Int64Array,
    entanglers: int,
    on_graph: bool,
) -> None:
    """Extend the window over at most so many entanglers.

    At the position of each operation, `waits` gets INSIDE or the slots that it must follow.
    """
    for i in range(window.width):
        window.frame[2 * i], window.frame[2 * i + 1] = 1 << i, 1 << i + 16
        window.clashes[2 * i] = window.clashes[2 * i + 1] = 0
    window.entanglers = window.pins = window.gates = 0
    at = window.start
    while at < len(tape):
        end, inside, earlier = end_of(tape, at), 0, 0
        for i in range(at, end):
            wire = wires[wire_of(tape[i])]
            inside += wire.local >= 0
            earlier |= wire.follows[tape[i] & 3]
        if inside == 2 and is_cnot(tape[at]):
            if window.entanglers == entanglers:
                break
            window.entanglers += 1
            a, b = wires[wire_of(tape[at])].local, wires[wire_of(tape[at + 1])].local
            entangle(window.frame, a, tape[at] & 3, b, tape[at + 1] & 3)
            entangle(window.clashes, a, tape[at] & 3, b, tape[at + 1] & 3)
        elif inside:
            if window.pins + inside > MAX_PINS:
                break
            stays = tape[at] & IN_PLACE != 0 or (on_graph and is_cnot(tape[at]))
            earlier = _add_operation(window, tape, wires, at, inside, earlier, stays)
        waits[at] = INSIDE if inside else earlier
        for i in range(at, end if earlier else at):
            wire = wires[wire_of(tape[i])]
            if wire.local < 0:
                for letter in range(1, 4):
                    wire.follows[letter] |= earlier if letter != tape[i] & 3 else 0
        at = end
    window.end = at
    for i in range(len(wires)):
        wires[i].follows[:] = 0


@inner
def _add_operation(
    window: Window,
    tape: Int64Array,
    wires: Records[Wire],
    at: int,
    inside: int,
    earlier: int,
    stays: bool,
) -> int:
    """Gives its slots and their ancestors, of which `earlier` come through wires outside."""
    first, clashes = window.pins, window.clashes
    siblings = (1 << inside) - 1 << first
    for i in range(at, end_of(tape, at)):
        local, letter, slot = wires[wire_of(tape[i])].local, tape[i] & 3, window.pins
        if local >= 0:
            earlier |= of_letter(clashes[2 * local], clashes[2 * local + 1], letter) & ~siblings
            clashes[2 * local] ^= letter >> 1 << slot
            clashes[2 * local + 1] ^= (letter & 1) << slot
            _set_slot(window, slot, local, letter, stays)
            window.position[slot], window.siblings[slot] = at, siblings
            window.pins += 1
    if not is_cnot(tape[at]):
        earlier &= ~window.gates if window.any_order else -1
        window.gates |= siblings
    for slot in range(first, window.pins):
        _set_lineage(window, slot, earlier)
    return window.ancestors[first] | siblings


@inner
def _set_slot(window: Window, slot: int, local: int, letter: int, stays: bool) -> None:
    window.pauli[slot] = of_letter(window.frame[2 * local], window.frame[2 * local + 1], letter)
    window.home[slot] = 1 << local if stays else 0


@inner
def _set_lineage(window: Window, slot: int, earlier: int) -> None:
    remote, rest = 0, earlier
    while rest:
        remote |= window.ancestors[lowest_bit(rest)]
        rest &= rest - 1
    window.parents[slot], window.ancestors[slot] = earlier & ~remote, earlier | remote


@inner
def add_outputs(window: Window, tape: Int64Array, wires: Records[Wire], on_graph: bool) -> None:
    """A wire is loose if all that follows on it, its end included, can move to another."""
    window.loose = (1 << window.width) - 1
    at = len(tape) - 1
    while window.loose and at >= (window.end if on_graph else len(tape) - 2 * len(wires)):
        local = wires[wire_of(tape[at])].local
        if local >= 0 and (is_cnot(tape[at]) or tape[at] & IN_PLACE):
            window.loose &= ~(1 << local)
        at -= 1
    for i in range(window.width):
        earlier = window.clashes[2 * i] | window.clashes[2 * i + 1]
        for letter in range(1, 4):
            slot = window.pins + 3 * i + letter - 1
            _set_slot(window, slot, i, letter, not window.loose >> i & 1)
            _set_lineage(window, slot, earlier)
