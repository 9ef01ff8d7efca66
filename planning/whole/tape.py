"""Turns a circuit into a tape (see `pins`), and a rewritten tape back into a circuit."""

from collections.abc import Iterator, Sequence

import numpy as np

from cnot_core.circuit.bundles import bundled
from cnot_core.circuit.endings import sealing_measurements, split_ending
from cnot_core.circuit.gates import is_t_gate
from cnot_core.circuit.operations import Kind, Need, Operation, cnot, without_swaps
from cnot_core.frame import Placement, placement
from cnot_core.layout import Layout
from cnot_core.plan import CircuitPlan
from cnot_core.task import CircuitTask
from planning.kernels import pins
from planning.kernels.pins import Tape

_PLACEMENT_FLAGS = {
    Placement.ANYWHERE: 0,
    Placement.ON_AN_ARC: pins.ON_AN_ARC,
    Placement.IN_PLACE: pins.IN_PLACE,
}


class Codec:
    """`tape` is the task's circuit up to its ending, and `ending_tape` the rest."""

    def __init__(self, task: CircuitTask) -> None:
        self._task = task
        self._gates: list[list[Operation]] = [[]]  # by number; 0 stands for a CNOT
        self._classical_wires: dict[int, int] = {}
        body, self._ending = split_ending(list(without_swaps(task.circuit.operations)))
        # Bundling moves gates without regard to depth.
        bundles = [(op, [op]) for op in body] if task.keep_depth else bundled(body, task.size)
        # A barrier in the ending must not make an earlier measurement look any less last.
        leaders = [leader for leader, _ in bundles]
        seals = sealing_measurements(leaders + self._ending)
        self.tape = self._encode(bundles, seals)
        self.ending_tape = self._encode([(op, [op]) for op in self._ending], set())
        self.wires = task.size + len(self._classical_wires)

    def plan(self, tape: Tape, layout: Sequence[int]) -> CircuitPlan:
        """`tape` leaves the task's output i on wire `layout[i]`."""
        ending = [operation.relabelled(layout) for operation in self._ending]
        circuit = self._task.circuit.with_operations([*self._decode(tape), *ending])
        return CircuitPlan(circuit, Layout(layout))

    def _encode(self, bundles: list[tuple[Operation, list[Operation]]], seals: set[int]) -> Tape:
        tape = []
        for position, (leader, gates) in enumerate(bundles):
            if leader.kind is Kind.CNOT:
                control, target = (wire << pins.WIRE_SHIFT for wire in leader.qubits)
                tape += [pins.CONTROL | control, pins.TARGET | target]
                continue
            shared = len(self._gates) << pins.GATE_SHIFT | self._flags(leader)
            shared |= pins.SEALS if position in seals else 0
            self._gates.append(gates)
            tape += [shared | wire << pins.WIRE_SHIFT | need for wire, need in self._wires(leader)]
            tape[-1] |= pins.LAST
        return np.array(tape, np.int64)

    def _flags(self, operation: Operation) -> int:
        flags = _PLACEMENT_FLAGS[placement(operation, self._task)]
        coupling = self._task.coupling
        if flags == pins.ON_AN_ARC and coupling and coupling.is_directed:
            flags = pins.IN_PLACE  # the search checks for an edge, not for its direction
        flags |= pins.T_LAYER if is_t_gate(operation) else 0
        return flags | (0 if operation.kind is Kind.BARRIER else pins.LAYER)

    def _wires(self, operation: Operation) -> list[tuple[int, int]]:
        known, width = self._classical_wires, self._task.size
        # An operation on no wire at all still needs a pin: it gets a classical wire of its own.
        clbits = operation.clbits if operation.clbits or operation.qubits else (-1,)
        classical = [(known.setdefault(bit, width + len(known)), Need.BOTH) for bit in clbits]
        return [*zip(operation.qubits, operation.needs, strict=True), *classical]

    def _decode(self, tape: Tape) -> Iterator[Operation]:
        wires: list[int] = []
        for pin in tape.tolist():
            wires.append((pin & pins.WIRE_BITS) >> pins.WIRE_SHIFT)
            if pin & pins.LAST:
                if gates := self._gates[pin >> pins.GATE_SHIFT]:
                    yield from (gate.on(wires[: len(gate.qubits)]) for gate in gates)
                else:
                    yield cnot(*wires)
                wires = []
