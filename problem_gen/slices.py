"""Cutting a circuit into slices of CNOTs, and putting other CNOTs in their place.

From the front of the dependency graph, take all other operations that are ready, then all CNOTs
and swaps that are ready, and repeat. Each group of CNOTs is a slice (Shaik and van de Pol, 2024).
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

from cnot_core.circuit.endings import sealing_measurements, split_ending
from cnot_core.circuit.operations import Circuit, Kind, Operation, cnot, without_swaps
from cnot_core.coupling import Coupling
from cnot_core.gf2 import Cnot, matrix_of
from cnot_core.layout import Layout
from cnot_core.plan import CircuitPlan, Plan
from cnot_core.task import CircuitTask, MatrixTask, Task


class Posed(NamedTuple):
    """A slice as a matrix, whose wire i is the circuit's `qubits[i]`."""

    qubits: tuple[int, ...]
    task: MatrixTask
    start: Plan  # the slice's own CNOTs


class Replacement(NamedTuple):
    """A plan for a slice. Its wire i is the one that holds the input's `qubits[i]` by then."""

    qubits: tuple[int, ...]
    plan: Plan

    def place(self, layout: list[int]) -> list[Cnot]:
        """Its CNOTs under `layout`, which is updated to where the plan leaves the qubits."""
        wires = [layout[qubit] for qubit in self.qubits]
        for qubit, end in zip(self.qubits, self.plan.layout, strict=True):
            layout[qubit] = wires[end]
        return [(wires[control], wires[target]) for control, target in self.plan.cnots]


@dataclass(frozen=True)
class Slice:
    gates: tuple[Operation, ...]  # CNOTs and swaps
    following: tuple[Operation, ...]  # the other operations, up to the next slice
    sealed: frozenset[int]  # qubits measured for the last time by now, which it may not borrow

    @cached_property
    def cnots(self) -> tuple[Cnot, ...]:
        return tuple((op.qubits[0], op.qubits[1]) for op in without_swaps(self.gates))

    @cached_property
    def qubits(self) -> tuple[int, ...]:
        return tuple(sorted({qubit for gate in self.gates for qubit in gate.qubits}))

    @cached_property
    def pinned(self) -> frozenset[int]:
        """The qubits that interact before the next slice: on a graph they cannot move freely."""
        return frozenset(qubit for op in _joint(self.following) for qubit in op.qubits)

    def posed(self, rules: Task) -> Posed:
        """On its own qubits."""
        qubits = self.qubits
        local = {qubit: i for i, qubit in enumerate(qubits)}
        cnots = tuple((local[control], local[target]) for control, target in self.cnots)
        task = MatrixTask(
            matrix_of(cnots, len(qubits)),
            coupling=rules.coupling and rules.coupling.restricted_to(qubits),
            permute=rules.permute,
            metric=rules.metric.restricted_to(qubits),
        )
        return Posed(qubits, task, Plan(cnots, Layout.identity(len(qubits))))


@dataclass(frozen=True)
class Slicing:
    circuit: Circuit
    opening: tuple[Operation, ...]  # the operations ahead of the first slice
    slices: tuple[Slice, ...]

    def posed(self, task: CircuitTask) -> list[Posed]:
        """A task for each slice, such that any plans for them fit together.

        On a graph a permutation changes what the next slice must do. So there only the last
        slice permutes, and only if no gate after it could leave its edge.
        """
        if not (task.permute and task.coupling and self.slices):
            return [piece.posed(task) for piece in self.slices]
        fixed = Task(coupling=task.coupling, metric=task.metric)
        *earlier, last = self.slices
        is_free = last.pinned.isdisjoint(last.qubits)
        return [*(piece.posed(fixed) for piece in earlier), last.posed(task if is_free else fixed)]

    def rebuilt(self, replacements: Iterable[Replacement | None]) -> CircuitPlan:
        """The circuit with one replacement for each slice; None keeps the slice as written."""
        layout = list(range(self.circuit.width))
        operations = list(self.opening)
        for piece, replacement in zip(self.slices, replacements, strict=True):
            if replacement is None:
                operations += [gate.relabelled(layout) for gate in piece.gates]
            else:
                operations += [cnot(*pair) for pair in replacement.place(layout)]
            operations += [operation.relabelled(layout) for operation in piece.following]
        return CircuitPlan(self.circuit.with_operations(operations), Layout(layout))


def cut_into_slices(circuit: Circuit) -> Slicing:
    rest, ending = split_ending(circuit.operations)
    stages: list[list[Operation]] = [[]]  # other operations at even places, slices at odd ones
    newly_sealed: dict[int, list[int]] = defaultdict(list)
    sealing = sealing_measurements([*rest, *ending])
    for position, (operation, stage) in enumerate(zip(rest, _stages(rest), strict=True)):
        if stage >= len(stages):
            stages += [[], []]
        stages[stage].append(operation)
        if position in sealing:
            newly_sealed[stage] += operation.qubits
    stages[-1] += ending

    slices = []
    sealed: frozenset[int] = frozenset()
    for stage in range(1, len(stages), 2):
        if stage - 1 in newly_sealed:
            sealed = sealed.union(newly_sealed[stage - 1])
        slices.append(Slice(tuple(stages[stage]), tuple(stages[stage + 1]), sealed))
    return Slicing(circuit, tuple(stages[0]), tuple(slices))


def stay_on_edges(
    operations: Iterable[Operation], layout: Sequence[int], coupling: Coupling
) -> bool:
    """Whether operands that an edge joins are still joined under `layout`."""
    return all(
        (layout[a], layout[b]) in coupling.arcs
        for operation in _joint(operations)
        for a, b in permutations(operation.qubits, 2)
        if (a, b) in coupling.arcs
    )


def _joint(operations: Iterable[Operation]) -> list[Operation]:
    """Those that make qubits interact."""
    return [op for op in operations if len(op.qubits) > 1 and op.kind is not Kind.BARRIER]


def _stages(operations: Iterable[Operation]) -> Iterable[int]:
    """For each operation, the first stage of its parity that its predecessors allow."""
    reached: dict[int, int] = defaultdict(int)  # classical wire c has the key ~c
    for operation in operations:
        wires = [*operation.qubits, *(~clbit for clbit in operation.clbits)]
        stage = max([reached[wire] for wire in wires], default=0)
        stage += stage % 2 != (operation.kind in (Kind.CNOT, Kind.SWAP))
        for wire in wires:
            reached[wire] = stage
        yield stage
