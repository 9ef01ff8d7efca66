"""Subgoals for a matrix on a device: finishing one wire after another, from the rim inward.

The CNOTs turn the inverse matrix into the identity, or into a permutation. To finish a wire, first
one column must have its only 1 there, and then that wire's row must have no other. Either is one
bit on each wire, which CNOTs along a Steiner tree first set everywhere and then clear.
"""

from collections.abc import Sequence
from itertools import pairwise

from cnot_core.budget import Budget
from cnot_core.coupling import Coupling
from cnot_core.gf2 import Cnot, apply_cnots, bits, inverse, transpose
from cnot_core.layout import Layout
from cnot_core.plan import Plan
from cnot_core.task import MatrixTask, SubgoalTask
from planning.external.splitting.caller import Caller
from planning.steiner_tree import steiner_tree

_COLUMNS_WEIGHED = 8
_NAMED_CNOTS = 6  # in one subgoal, for a planner that we do not know


def by_trees(task: MatrixTask, caller: Caller, budget: Budget) -> Plan:
    """The task must be solvable."""
    assert task.coupling is not None
    return _Elimination(task, task.coupling, caller, budget).planned()


class _Elimination:
    def __init__(self, task: MatrixTask, device: Coupling, caller: Caller, budget: Budget) -> None:
        self._task, self._device, self._caller, self._budget = task, device, caller, budget
        self._rows, self._duals = list(inverse(task.rows)), list(transpose(task.rows))
        self._cnots: list[Cnot] = []
        self._wire_of: dict[int, int] = {}  # for each finished column
        successors = [
            [t for t in near if task.allows(c, t)] for c, near in enumerate(device.neighbours)
        ]
        self._ways = [_ways_from(wire, successors) for wire in range(task.size)]

    def planned(self) -> Plan:
        """One-way edges cut a device into parts, of which those upstream go first."""
        ways = self._ways
        for first in sorted(range(len(ways)), key=lambda wire: -len(ways[wire])):
            if first in self._wire_of.values():
                continue
            part = {wire for wire in ways[first] if first in ways[wire]}
            for wire in part:
                earlier = [column for column in bits(self._rows[wire]) if column in self._wire_of]
                self._apply([(self._wire_of[column], wire) for column in earlier])
            centre = min(part, key=lambda wire: (len(self._path(wire, [*ways[wire]][-1])), wire))
            for wire in reversed([wire for wire in ways[centre] if wire in part]):
                self._finish(wire, part)
                part.remove(wire)
        return Plan(tuple(self._cnots), Layout(wire for _, wire in sorted(self._wire_of.items())))

    def _finish(self, wire: int, part: set[int]) -> None:
        def ones(vectors: list[int], column: int) -> set[int]:
            return {other for other in part if vectors[other] >> column & 1}

        def weight(column: int) -> int:
            return len(ones(self._rows, column)) + len(ones(self._duals, column))

        columns = list(bits(self._rows[wire]))[:_COLUMNS_WEIGHED] if self._task.permute else [wire]
        column = min(columns, key=weight)
        self._apply(self._gathered(ones(self._rows, column), wire, part))
        # A CNOT adds its target's dual vector to its control's.
        self._apply([(c, t) for t, c in self._gathered(ones(self._duals, column), wire, part)])
        self._wire_of[column] = wire

    def _gathered(self, ones: set[int], root: int, part: set[int]) -> list[Cnot]:
        """CNOTs that leave a 1 on the root alone, and that never aim at a root that has it."""
        tree = steiner_tree(self._device.neighbours, root, ones, part)
        assert tree is not None
        upward, reached = [], set(ones)
        for parent, child in reversed(tree):
            if parent not in reached:
                upward.append((child, parent))
                reached.add(parent)
        # Clearing is setting in reverse, which a planner finds far more easily.
        return self._filled(ones, upward) + self._filled({root}, tree)[::-1]

    def _filled(self, ones: set[int], plain: list[Cnot]) -> list[Cnot]:
        """The planner's way to set the bit on all the targets of `plain`, over any edges."""
        cnots, ones = [], set(ones)
        step = _NAMED_CNOTS if self._caller.named else max(1, len(plain))
        for piece in (plain[i : i + step] for i in range(0, len(plain), step)):
            wires = sorted({wire for cnot in piece for wire in cnot})
            edges = self._device.restricted_to(wires).two_way()
            arcs = frozenset((c, t) for c, t in edges.arcs if wires[t] not in ones)
            start = tuple(int(wire in ones) for wire in wires)
            task = SubgoalTask((1,) * len(wires), start, 1, coupling=Coupling(len(wires), arcs))
            local = [(wires.index(c), wires.index(t)) for c, t in piece]
            cnots += [
                (wires[c], wires[t]) for c, t in self._caller.reach(task, local, self._budget)
            ]
            ones.update(wires)
        return cnots

    def _apply(self, cnots: list[Cnot]) -> None:
        self._rows = list(apply_cnots(self._rows, cnots))
        self._duals = list(apply_cnots(self._duals, [(t, c) for c, t in cnots]))
        for cnot in cnots:
            self._cnots += _bridged(self._path(*cnot))

    def _path(self, source: int, end: int) -> list[int]:
        path = [end]
        while path[-1] != source:
            path.append(self._ways[source][path[-1]])
        return path[::-1]


def _ways_from(source: int, successors: Sequence[Sequence[int]]) -> dict[int, int]:
    """The wires that it reaches, the nearest first, each with the one before it."""
    before, queue = {source: source}, [source]
    for wire in queue:  # which grows
        fresh = [other for other in successors[wire] if other not in before]
        before |= dict.fromkeys(fresh, wire)
        queue += fresh
    return before


def _bridged(path: list[int]) -> list[Cnot]:
    """A CNOT from the first wire to the last, along the path's arcs."""

    def whole_sum(wires: list[int]) -> list[Cnot]:
        arcs = list(pairwise(wires))
        return arcs + arcs[-2::-1]

    return whole_sum(path) + whole_sum(path[1:])
