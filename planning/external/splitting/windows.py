"""A window: some CNOTs on a few wires, with the gates between them, as a task of its own.

Gates that reach out of the window keep their order, so that all else fits around any new plan.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from random import Random
from typing import NamedTuple

from cnot_core.circuit.operations import Circuit, Kind, Need, Operation, cnot
from cnot_core.coupling import Coupling
from cnot_core.gf2 import matrix_of
from cnot_core.task import CircuitTask, MatrixTask
from domains.placings import Placings
from domains.steps import Step, matrix_plan

_GATES = (Kind.CNOT, Kind.STANDARD, Kind.ROTATION, Kind.CUSTOM)
_NEIGHBOURS_SEEN = 3  # a further wire is one of the next so many that meet the window


class Shape(NamedTuple):
    """The most that a window may have."""

    wires: int
    cnots: int
    gates: int  # others than its CNOTs; a run of one-qubit gates counts once


class Cut(NamedTuple):
    """The circuit in another order."""

    before: list[Operation]
    inside: list[Operation]  # with what lies on other wires between the window's own gates
    after: list[Operation]
    wires: list[int]


def cut_at(operations: Sequence[Operation], first: int, shape: Shape, draw: Random) -> Cut:
    """The window that starts with the CNOT at position `first`."""
    wires = _wires(operations[first:], shape.wires, draw)
    before, inside, after = list(operations[:first]), [], []
    reached: set[int] = set()  # wires and classical bits that come after the window's start
    closed: set[int] = set()  # and after its end
    in_run: set[int] = set()
    cnots = gates = 0
    for position in range(first, len(operations)):
        operation = operations[position]
        lines, is_own = _lines(operation), _is_own(operation, wires)
        touches = not wires.isdisjoint(lines)
        is_gate = touches and not is_own and not (len(lines) == 1 and lines <= in_run)
        # No window holds a measurement or the like, so none borrows a wire after its last.
        is_wall = touches and (operation.kind not in _GATES or bool(operation.clbits))
        is_early = not is_own and reached.isdisjoint(lines)
        is_over = not is_early and (cnots + is_own > shape.cnots or gates + is_gate > shape.gates)
        if is_wall or is_over or not closed.isdisjoint(lines):
            after.append(operation)
            closed |= lines
            if wires <= closed:
                after += operations[position + 1 :]
                break
        elif is_early:
            before.append(operation)
        else:
            inside.append(operation)
            reached |= lines
            cnots, gates = cnots + is_own, gates + is_gate
            in_run = in_run | lines if len(lines) == 1 else in_run - lines
    # What no CNOT of the window waits for need not be in it.
    needed: set[int] = set()
    kept, late = [], []
    for operation in reversed(inside):
        if _is_own(operation, wires) or not needed.isdisjoint(_lines(operation)):
            kept.append(operation)
            needed |= _lines(operation)
        else:
            late.append(operation)
    used = sorted({wire for op in kept if _is_own(op, wires) for wire in op.qubits})
    return Cut(before, kept[::-1], late[::-1] + after, draw.sample(used, len(used)))


def _wires(operations: Sequence[Operation], most: int, draw: Random) -> set[int]:
    wires = set(operations[0].qubits)
    while len(wires) < most:
        met: list[int] = []
        for operation in operations:
            if operation.kind is Kind.CNOT and len(other := set(operation.qubits) - wires) == 1:
                met += other
                if len(met) == _NEIGHBOURS_SEEN:
                    break
        if not met:
            break
        wires.add(draw.choice(met))
    return wires


def _lines(operation: Operation) -> set[int]:
    return {*operation.qubits, *(~bit for bit in operation.clbits)}


def _is_own(operation: Operation, wires: set[int] | dict[int, int]) -> bool:
    return operation.kind is Kind.CNOT and all(wire in wires for wire in operation.qubits)


@dataclass
class _Gate:
    """One gate of the window's task, which stands for these operations."""

    operations: list[Operation]
    wires: list[int]  # those in the window
    outside: list[Operation]  # what must come before it on other wires


class Window:
    def __init__(self, inside: list[Operation], wires: list[int], device: Coupling | None) -> None:
        self._wires, self._device = wires, device
        self._local = {wire: i for i, wire in enumerate(wires)}
        self._gates: dict[str, _Gate] = {}
        self._order: list[Operation | str] = []  # CNOTs, and the gates' names
        self._outside: list[Operation] = []
        runs: dict[int, _Gate] = {}
        for operation in inside:
            own = [wire for wire in operation.qubits if wire in self._local]
            if not own:
                self._outside.append(operation)
            elif len(operation.qubits) == 1:
                if own[0] not in runs:
                    runs[own[0]] = self._add(_Gate([], own, []))
                runs[own[0]].operations.append(operation)
            else:
                runs = {wire: run for wire, run in runs.items() if wire not in own}
                if _is_own(operation, self._local):
                    self._order.append(operation.relabelled(self._local))
                else:
                    self._add(_Gate([operation], own, self._outside))
                    self._outside = []
        self.cnots = len(self._order) - len(self._gates)

    @cached_property
    def has_pinned_gates(self) -> bool:
        return any(map(self._is_pinned, self._gates.values()))

    def task(self, permute: bool) -> MatrixTask | CircuitTask:
        """It may permute unless it has pinned gates."""
        coupling, size = self._device and self._device.restricted_to(self._wires), len(self._wires)
        steps = [self._stand_in(step) if isinstance(step, str) else step for step in self._order]
        if self._gates:
            return CircuitTask(Circuit(size, tuple(steps)), coupling=coupling, permute=permute)
        rows = matrix_of(((c, t) for c, t in (step.qubits for step in steps)), size)
        return MatrixTask(rows, coupling=coupling, permute=permute)

    def replanned(
        self, task: MatrixTask | CircuitTask, steps: list[Step]
    ) -> tuple[list[Operation], dict[int, int]]:
        """What takes the place of the inside, and the wire to which it moves each that it moves."""
        if isinstance(task, MatrixTask):
            plan = matrix_plan(task, steps)
            planned, layout = [cnot(*pair) for pair in plan.cnots], plan.layout
        else:
            whole = Placings(task).plan(steps)
            planned, layout = list(whole.circuit.operations), whole.layout
        operations = []
        for step in planned:
            if step.kind is Kind.CNOT:
                operations.append(step.relabelled(self._wires))
                continue
            gate = self._gates[step.name]
            moved = dict(zip(gate.wires, step.relabelled(self._wires).qubits, strict=True))
            operations += [*gate.outside, *relabelled(gate.operations, moved)]
        ends = zip(self._wires, (self._wires[end] for end in layout), strict=True)
        return operations + self._outside, {wire: end for wire, end in ends if wire != end}

    def _add(self, gate: _Gate) -> _Gate:
        self._order.append(name := f"g{len(self._gates)}")
        self._gates[name] = gate
        return gate

    def _is_pinned(self, gate: _Gate) -> bool:
        return self._device is not None and len(gate.operations[0].qubits) > 1

    def _stand_in(self, name: str) -> Operation:
        """A barrier is what the model keeps on its wires, and a shared bit keeps an order."""
        gate, needs = self._gates[name], dict.fromkeys(self._gates[name].wires, 0)
        for operation in gate.operations:
            for wire, need in zip(operation.qubits, operation.needs, strict=True):
                if wire in needs:
                    needs[wire] |= need
        return Operation(
            Kind.BARRIER if self._is_pinned(gate) else Kind.CUSTOM,
            name,
            tuple(self._local[wire] for wire in gate.wires),
            tuple(map(Need, needs.values())),
            clbits=(0,) * (len(gate.operations[0].qubits) > 1),
        )


def relabelled(operations: list[Operation], moved: dict[int, int]) -> list[Operation]:
    if not moved:
        return operations
    return [op.on([moved.get(wire, wire) for wire in op.qubits]) for op in operations]
