"""Wide controlled gates, synthesized with other qubits borrowed in whatever state."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from heapq import nsmallest
from typing import Any

from cnot_core.budget import Budget
from cnot_core.circuit.angle import Angle
from cnot_core.circuit.measures import two_qubit_gates
from cnot_core.circuit.operations import Circuit, Kind, Operation
from cnot_core.network import network_of
from plan_cnot.compiler.passes.controlled_gates import Controlled, as_controlled
from plan_cnot.compiler.unit import Unit
from plan_cnot.formats.limits import MAX_OPERATIONS, check_limit
from plan_cnot.formats.qasm.origin import QasmOrigin
from plan_cnot.rewrites.expand import expand, expanded_size
from plan_cnot.verify.certificates import Lowered
from plan_cnot.verify.lowering import Lowering

_NARROWEST = 5  # up to three controls, a borrowed qubit saves nothing
_LONG = 20_000  # operations
_PLAIN_GATES = ["cx", "h", "x", "t", "tdg", "p", "rz", "u"]


def qubits_borrowed(unit: Unit, budget: Budget) -> Unit:
    lowered = with_qubits_borrowed(unit.circuit, unit.goal.qubits)
    return unit.then(lowered) if lowered else unit


def with_qubits_borrowed(circuit: Circuit, qubits: int) -> Lowered | None:
    """Among its first `qubits`. None unless that looks shorter.

    Definitions are longer, but those of gates on the same controls merge far better. So the
    rotations that are left after merging decide, since each takes about one CNOT.
    """
    if getattr(circuit.origin, "physical", False):  # it has only the qubits that it names
        return None
    borrower = _Borrower(circuit)
    with suppress(RecursionError):  # `expand` will say what is wrong
        if any(map(borrower.may_gain, circuit.operations)):
            # Braket's results would count a qubit that is idle but for being borrowed.
            counted = isinstance(circuit.origin, QasmOrigin) and circuit.origin.interface.counted
            lowered = borrower.lowered(set(counted or range(qubits)))
            if _is_far_shorter(lowered.circuit, circuit) or (
                _size_when_merged(lowered.circuit) < _size_when_merged(circuit)
            ):
                return lowered
    return None


def _is_far_shorter(circuit: Circuit, defined: Circuit) -> bool:
    """Definitions grow with the square of the controls, and long ones take long to spell out."""
    return expanded_size(defined) > max(_LONG, 2 * expanded_size(circuit))


def _size_when_merged(circuit: Circuit) -> tuple[int, int]:
    network = network_of(expand(circuit))
    return len(network.gates), len(network.given.cnots)


class _Borrower:
    def __init__(self, circuit: Circuit) -> None:
        self._circuit, self._phase = circuit, circuit.phase
        self._controlled, self._shorter = cache(self._as_controlled), cache(self._as_shorter)
        self._holds_one: dict[Hashable, bool] = {}  # by one call, as all may differ in their angles

    def may_gain(self, op: Operation) -> bool:
        """Whether it is a wide controlled gate, or is defined by one."""
        if op.kind is not Kind.CUSTOM or op.clbits or len(op.qubits) < _NARROWEST:
            return False
        if (key := (op.name, op.source)) not in self._holds_one:
            self._holds_one[key] = bool(self._controlled(_alone(op))) or (
                (inner := self._definition(op)) is not None
                and any(map(self.may_gain, inner.operations))
            )
        return self._holds_one[key]

    def lowered(self, free: set[int]) -> Lowered:
        """Each gate that then has fewer CNOTs is replaced. No measured wire is borrowed."""
        operations: list[Operation] = []
        lowerings = []
        for op in self._circuit.operations:
            lowerings.append(self._write(op, free, operations))
            if op.clbits:
                free.difference_update(op.qubits)
        circuit = replace(self._circuit, operations=tuple(operations), phase=self._phase)
        return Lowered(circuit, tuple(lowerings))

    def _write(self, op: Operation, free: set[int], written: list[Operation]) -> Lowering | None:
        check_limit(len(written), MAX_OPERATIONS, "operations or more")
        wires, may_gain = op.qubits, self.may_gain(op)
        if may_gain and self._controlled(_alone(op)):
            nearest = nsmallest(len(wires), ((abs(w - wires[-1]), w) for w in free - {*wires}))
            if synthesis := self._shorter(_alone(op), len(nearest)):
                borrowed = tuple(wire for _, wire in nearest)
                written += self._parts(synthesis, wires + borrowed, op.line)
                return Lowering(synthesis, borrowed)
        elif may_gain and (definition := self._definition(op)):
            parts = self._parts(definition, wires, op.line)
            return Lowering(inner=tuple(self._write(part, free, written) for part in parts))
        written.append(op)
        return None

    def _parts(self, inner: Circuit, wires: tuple[int, ...], line: int) -> list[Operation]:
        self._phase = _sum(self._phase, inner.phase)
        return [part.relabelled(wires)._replace(line=line) for part in inner.operations]

    def _definition(self, op: Operation) -> Circuit | None:
        return self._circuit.origin.definition(op) if self._circuit.origin else None

    def _as_controlled(self, gate: Operation) -> Controlled | None:
        return as_controlled(gate, self._circuit)

    def _as_shorter(self, gate: Operation, spare: int) -> Circuit | None:
        controlled = self._controlled(gate)
        assert controlled
        found, defined = _synthesized(controlled.gate, spare), self._circuit.with_operations([gate])
        if found is None or not (
            _is_far_shorter(found, defined) or _cnots(found) < _cnots(defined)
        ):
            return None
        plain = tuple(op._replace(source=None) for op in found.operations)
        return Circuit(found.width, plain, _sum(found.phase, controlled.phase))


def _cnots(circuit: Circuit) -> int:
    return two_qubit_gates(expand(circuit).operations).total


def _alone(op: Operation) -> Operation:
    return op.on(range(len(op.qubits)))._replace(line=0)


def _sum(first: Angle, second: Angle) -> Angle:
    return first if second == Angle() else (first.as_read() + second.as_read()).reduced()


def _synthesized(gate: Any, spare: int) -> Circuit | None:
    """On the gate's qubits and then the spare ones; None if something in it is opaque."""
    from qiskit import QuantumCircuit
    from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
    from qiskit.exceptions import QiskitError
    from qiskit.transpiler import PassManager
    from qiskit.transpiler.passes import BasisTranslator, HighLevelSynthesis

    from plan_cnot.formats.qiskit_objects.names import renamed
    from plan_cnot.formats.qiskit_objects.reader import from_qiskit

    alone = QuantumCircuit(gate.num_qubits + spare)
    alone.append(renamed(gate), range(gate.num_qubits))
    synthesis = HighLevelSynthesis(
        equivalence_library=SessionEquivalenceLibrary,
        basis_gates=_PLAIN_GATES,
        qubits_initially_zero=False,
    )
    translation = BasisTranslator(SessionEquivalenceLibrary, _PLAIN_GATES)
    try:
        return from_qiskit(PassManager([synthesis, translation]).run(alone))
    except QiskitError:
        return None
