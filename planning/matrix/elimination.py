"""Steiner-tree elimination: one wire after another is finished and taken out of the device.

It works on any graph on which a circuit exists, one-way edges included. The steps are those of
RowCol (Wu et al.) and, with free outputs, PermRowCol (Meijer-van de Griend and Li).
"""

import random
from collections.abc import Container

import numpy as np

from cnot_core import gf2
from cnot_core.budget import Budget
from cnot_core.coupling import Coupling
from cnot_core.gf2 import Cnot, bits
from cnot_core.graphs import loose_wires
from planning.matrix.device import distances
from planning.matrix.draft import Ends, gate_array
from planning.matrix.problem import Problem
from planning.matrix.reach import sources
from planning.steiner_tree import Neighbours, Tree, steiner_tree

_RIM = 1.05  # wires within this factor of the remotest may go first


def eliminate(problem: Problem, core: int, tries: int, seed: int, budget: Budget) -> Ends | None:
    """First gates that leave a permutation, but for at most `core` wires.

    Each step takes the cheapest of `tries` pivots. None if the budget expires.
    """
    elimination = _Elimination(problem, random.Random(seed))
    gates = [gate_array(())]
    while len(elimination.live) > core:
        if budget.expired:
            return None
        gates.append(gate_array(elimination.finish_a_wire(tries)))
    return Ends(np.concatenate(gates), gf2.transpose(elimination.dual), gate_array(()))


class _Elimination:
    """Reduces views 0 and 1 (see `problem`), here `primal` and `dual`, by the first gates."""

    def __init__(self, problem: Problem, draw: random.Random) -> None:
        coupling = problem.task.coupling
        assert coupling
        self.draw, self.permute = draw, problem.task.permute
        self.primal, self.dual = list(problem.inverse), list(gf2.transpose(problem.task.rows))
        self.live = set(range(problem.size))
        self.sources = sources(coupling)
        self.neighbours, self.distances = coupling.neighbours, distances(coupling)
        self.remoteness = self.distances.sum(axis=0)  # from the live wires
        self.forward, self.backward = _successors(coupling)

    def finish_a_wire(self, tries: int) -> list[Cnot]:
        options = (self._finishing(wire, column) for wire, column in self._pivots(tries))
        gates, wire = min(options, key=lambda option: len(option[0]))
        primal, dual = self.primal, self.dual
        for control, target in gates:
            primal[target] ^= primal[control]
            dual[control] ^= dual[target]
        self.live.remove(wire)
        self.remoteness -= self.distances[wire]
        return gates

    def _pivots(self, count: int) -> list[tuple[int, int]]:
        """Promising (wire, column) pairs, on wires that do not hold the rest together."""
        primal, dual, draw = self.primal, self.dual, self.draw
        wires = loose_wires(self.neighbours, sorted(self.live))
        # Taking wires from the rim keeps the rest compact, and so its trees small.
        remoteness = self.remoteness.tolist()
        wires.sort(key=lambda wire: -remoteness[wire] * draw.uniform(1, _RIM))
        if not self.permute:
            return [(wire, wire) for wire in wires[:count]]
        pivots = []
        for wire in wires[: count // 4 + 1]:
            # A row can only end on a wire that the same inputs reach.
            columns = [c for c in bits(primal[wire]) if self.sources[c] == self.sources[wire]]
            nearness = self.distances[wire].tolist()
            columns.sort(key=lambda c: (~dual[wire] >> c & 1, nearness[c]))
            pivots += [(wire, column) for column in columns[: min(count, 4)]]
        return pivots

    def _finishing(self, wire: int, column: int) -> tuple[list[Cnot], int]:
        """Gates that leave the column of both views with a single one, on that wire."""
        ones = {w for w in self.live if self.primal[w] >> column & 1}
        dual_ones = {w for w in self.live if self.dual[w] >> column & 1}
        gates = self._gathering(wire, ones, self.forward, self.backward)
        for control, target in gates:
            if target in dual_ones:
                dual_ones ^= {control}
        dual_gates = self._gathering(wire, dual_ones, self.backward, self.forward)
        return gates + [(control, target) for target, control in dual_gates], wire

    def _gathering(
        self, root: int, ones: set[int], out: Neighbours, back: Neighbours
    ) -> list[Cnot]:
        """Additions along `out` that turn a vector into the root's unit vector.

        If the root has a one already, nothing is added to it.
        """
        gates: list[Cnot] = []
        if root not in ones:
            path = _path_from_nearest(back, root, ones, self.live)
            if path:
                gates, ones = path, ones | {target for _, target in path}
            else:
                path = _path_from_nearest(back, root, ones, range(len(out)))
                gates, ones = _restoring(path, {path[0][0], root}), ones | {root}
        if (tree := steiner_tree(out, root, ones, self.live)) is not None:
            return gates + _clearing(tree, ones)
        return gates + _restoring(steiner_tree(out, root, ones, range(len(out))) or [], ones)


def _clearing(tree: Tree, ones: set[int]) -> list[Cnot]:
    """Fill the tree from the root down, then empty it from the leaves up."""
    return [edge for edge in tree if edge[1] not in ones] + tree[::-1]


def _restoring(tree: Tree, ones: set[int]) -> list[Cnot]:
    """Adds the root to each of `ones` and changes nothing else, so it may cross finished wires."""
    gates = _clearing(tree, ones)
    return gates + [gate for gate in reversed(gates) if gate[0] != tree[0][0]]


def _path_from_nearest(
    back: Neighbours, end: int, starts: set[int], usable: Container[int]
) -> Tree:
    """Empty if there is none."""
    following, queue = {end: end}, [end]
    for wire in queue:
        if wire in starts:
            path = []
            while wire != end:
                path.append((wire, wire := following[wire]))
            return path
        for other in back[wire]:
            if other in usable and other not in following:
                following[other] = wire
                queue.append(other)
    return []


def _successors(coupling: Coupling) -> tuple[Neighbours, Neighbours]:
    """For each wire, where its arcs lead, and where they come from."""
    around = list(enumerate(coupling.neighbours))
    forward = [[b for b in others if (a, b) in coupling.arcs] for a, others in around]
    backward = [[b for b in others if (b, a) in coupling.arcs] for a, others in around]
    return forward, backward
