"""Which of the circuit's wires a window covers, and the arcs between them."""

from typing import TypeAlias

import numpy as np

from cnot_core.coupling import Coupling
from planning.kernels import inner, random_below
from planning.kernels.arrays import BoolArray, Int64Array, Records
from planning.kernels.pins import Tape, end_of, is_cnot, wire_of
from planning.kernels.randomness import RandomState
from planning.whole.window import Window, Wire

# A row for each wire: twice each neighbour, plus 1 if an arc leads to it, padded with -1.
# All-to-all has no columns.
NeighbourTable: TypeAlias = Int64Array


def new_wires(usable: BoolArray) -> Records[Wire]:
    wires = np.zeros(len(usable), Wire.dtype)
    wires["local"], wires["usable"] = -1, usable
    return wires


def neighbour_table(coupling: Coupling | None, wires: int) -> NeighbourTable:
    if coupling is None:
        return np.zeros((wires, 0), np.int64)
    table = np.full((wires, max([1, *map(len, coupling.neighbours)])), -1, np.int64)
    for wire, neighbours in enumerate(coupling.neighbours):
        table[wire, : len(neighbours)] = [2 * n + ((wire, n) in coupling.arcs) for n in neighbours]
    return table


@inner
def choose_wires(
    window: Window,
    tape: Tape,
    wires: Records[Wire],
    graph: NeighbourTable,
    wanted: int,
    span: int,
    random: RandomState,
) -> None:
    """Up to `wanted` connected wires that interact in the `span` pins from the window's start."""
    for i in range(window.size):
        wires[window.wires[i]].local = -1
    window.size = 0
    at, stop = window.start, min(len(tape), window.start + span)
    while at < stop and window.size < wanted:
        end = end_of(tape, at)
        if is_cnot(tape[at]) or (end - at > 1 and (window.size and not graph.shape[1])):
            joins = window.size == 0
            for i in range(at, end):
                joins |= wires[wire_of(tape[i])].local >= 0
            if joins and (window.size == 0 or random_below(random, 8)):
                for i in range(at, end):
                    _add_wire(window, wires, wire_of(tape[i]), wanted)
        at = end
    # Fill up with wires that a plan might borrow.
    for _ in range(2 * (wanted - window.size) if window.size else 0):
        wire = window.wires[random_below(random, window.size)]
        if graph.shape[1]:
            wire = graph[wire, random_below(random, graph.shape[1])] >> 1
        else:
            wire = wire_of(tape[window.start + random_below(random, stop - window.start)])
        if wire >= 0:
            _add_wire(window, wires, wire, wanted)


@inner
def _add_wire(window: Window, wires: Records[Wire], wire: int, wanted: int) -> None:
    if wires[wire].usable and wires[wire].local < 0 and window.size < wanted:
        wires[wire].local = window.size
        window.wires[window.size] = wire
        window.size += 1


@inner
def find_arcs(window: Window, wires: Records[Wire], graph: NeighbourTable) -> None:
    targets, controls = window.targets, window.controls
    for i in range(window.size):
        targets[i] = controls[i] = 0 if graph.shape[1] else (1 << window.size) - 1 - (1 << i)
    for i in range(window.size):
        for column in range(graph.shape[1]):
            entry = graph[window.wires[i], column]
            if entry >= 0 and entry & 1 and wires[entry >> 1].local >= 0:
                targets[i] |= 1 << wires[entry >> 1].local
                controls[wires[entry >> 1].local] |= 1 << i
    for i in range(window.size):
        window.neighbours[i] = targets[i] | controls[i]
