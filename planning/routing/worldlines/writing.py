"""World-lines as the steps of a schedule."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain, pairwise

import numpy as np
import rustworkx

from cnot_core.layout import Layout
from cnot_core.network import ENTANGLER, Schedule, Step, entangler
from planning.routing.graphs import Graph
from planning.routing.worldlines.blocks import Block, Blocks
from planning.routing.worldlines.lines import Lines
from planning.routing.worldlines.pairs import Way, ways_of


def schedule_of(
    blocks: Blocks, lines: Lines, graph: Graph, wires: list[int], initial: Layout
) -> Schedule:
    """`graph` is on the device's `wires`, and `initial` is the layout that the blocks are on."""
    local = {wire: at for at, wire in enumerate(wires)}

    def path(a: int, b: int) -> list[int]:
        u, v = local[a], local[b]
        if (u, v) in graph.coupling.arcs:
            return [a, b]
        found = rustworkx.dijkstra_shortest_paths(graph.rustworkx, u, v, float)
        return [wires[at] for at in found[v]]

    wire_of = np.array(wires)[lines.wire_of]
    before, after = wire_of[:, :-1], wire_of[:, 1:]
    (p, q), times = lines.jobs["qubits"].T, lines.jobs["step"]
    is_mirrored, swaps = after[p, times] == before[q, times], before < after
    swaps[lines.jobs["qubits"][is_mirrored].T, times[is_mirrored]] = False
    swap_times, movers = np.nonzero(swaps.T)
    edges = np.stack([before[movers, swap_times], after[movers, swap_times]], axis=1).tolist()

    first = dict(zip(blocks.qubits, wire_of[: lines.used, 0].tolist(), strict=True))
    layout = Layout.completed(first, len(initial))
    writer = _Writer(blocks, layout, path)
    for event in np.argsort(np.concatenate([times, swap_times]), kind="stable").tolist():
        if event < len(times):
            writer.block(blocks.blocks[event], mirrored=is_mirrored[event])
        else:
            writer.swap(*edges[event - len(times)])
    return Schedule(writer.steps(), initial.then(layout))


class _Writer:
    """Takes blocks and swaps in an order that `blocks` allows."""

    def __init__(
        self, blocks: Blocks, layout: Sequence[int], path: Callable[[int, int], list[int]]
    ) -> None:
        self._blocks, self._path = blocks, path
        self._pins = [[(wire, letter) for letter in range(4)] for wire in layout]  # by qubit
        self._qubit_on = {wire: qubit for qubit, wire in enumerate(layout)}
        self._openings = dict(enumerate(blocks.openings))
        self._era = 0
        self._steps: list[Step] = []

    def swap(self, a: int, b: int) -> None:
        self._go(ways_of(()).mirrored, (self._qubit_on[a], self._qubit_on[b]), ())

    def block(self, block: Block, *, mirrored: bool) -> None:
        self._pass_fences(block.era)
        for run in block.runs:
            self._take(self._openings.pop(run, ()))
        path = self._path(*(self._pins[qubit][1][0] for qubit in block.qubits))
        if len(path) == 2:
            way = block.ways.mirrored if mirrored else block.ways.plain
            self._go(way, block.qubits, block.steps)
        else:
            self._from_afar(block, path)

    def steps(self) -> tuple[Step, ...]:
        self._pass_fences(len(self._blocks.fences))
        self._take(self._blocks.ending)
        return tuple(self._steps)

    def _pass_fences(self, era: int) -> None:
        while self._era < era:
            self._take(self._blocks.fences[self._era])
            self._era += 1

    def _take(self, steps: Iterable[Step]) -> None:
        at = self._pins
        self._steps += [Step(gate, tuple([at[q][p] for q, p in pins])) for gate, pins in steps]

    def _go(self, way: Way, qubits: tuple[int, int], given: Sequence[Step]) -> None:
        at = [self._pins[qubit] for qubit in qubits]
        self._steps += [
            Step(ENTANGLER if place < 0 else given[place].gate, tuple([at[w][p] for w, p in pins]))
            for place, pins in way.steps
        ]
        for qubit, outputs in zip(qubits, way.outputs, strict=True):
            self._pins[qubit] = [at[wire][letter] for wire, letter in outputs]
            self._qubit_on[self._pins[qubit][1][0]] = qubit

    def _from_afar(self, block: Block, path: list[int]) -> None:
        """The qubits meet halfway and go back, or just one goes if only that has a letter."""
        first, second = letters = block.ways.letters
        cut = len(path) // 2 if bool(first) == bool(second) else len(path) - 1 if first else 1
        legs = path[:cut], path[: cut - 1 : -1]
        if any(letters):
            homes = [self._pins[qubit] for qubit in block.qubits]
            way_there = [*chain(*map(self._carried, block.qubits, letters, legs))]
            self._steps += way_there
            self._take(block.steps)
            self._steps += way_there[::-1]
            self._pins[block.qubits[0]], self._pins[block.qubits[1]] = homes
            return
        edges = [edge for leg in legs for edge in pairwise(leg)]
        for edge in edges:
            self.swap(*edge)
        self._go(block.ways.plain, block.qubits, block.steps)
        for edge in reversed(edges):
            self.swap(*edge)

    def _carried(self, qubit: int, letter: int, leg: list[int]) -> list[Step]:
        """A block that commutes with a letter needs only that, which two entanglers move."""
        p = self._pins[qubit][letter][1]
        turns = (p % 3 + 1, p), (p, p % 3 + 1)
        self._pins[qubit] = [(leg[-1], own) for _, own in self._pins[qubit]]
        return [entangler(a, on_a, b, on_b) for a, b in pairwise(leg) for on_a, on_b in turns]
