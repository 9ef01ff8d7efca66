"""A QuantumCircuit's wide gates, synthesized with other qubits borrowed in whatever state."""

from dataclasses import replace
from functools import cache
from heapq import nsmallest
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlledGate
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.circuit.library import IntegerComparatorGate
from qiskit.exceptions import QiskitError

from cnot_core.circuit.measures import two_qubit_gates
from cnot_core.circuit.operations import Circuit, Kind, Operation
from cnot_core.network import network_of
from plan_cnot.formats.limits import MAX_OPERATIONS, check_limit
from plan_cnot.formats.qiskit_circuits.names import renamed
from plan_cnot.formats.qiskit_circuits.reader import Kept, from_qiskit
from plan_cnot.passes.expand import expand

_NARROWEST = 5  # up to three controls, a borrowed qubit saves nothing
# Those for which Qiskit's compiler knows more than the definition.
_SYNTHESIZED = (ControlledGate, AnnotatedOperation, IntegerComparatorGate)
_PLAIN_GATES = ["cx", "h", "x", "t", "tdg", "p", "rz", "u"]


def with_qubits_borrowed(circuit: Circuit) -> Circuit:
    """The circuit itself unless that looks shorter.

    Definitions are longer, but those of gates on the same controls merge far better. So the
    rotations that are left after merging decide, since each takes about one CNOT.
    """
    if not any(map(_may_gain, circuit.operations)):
        return circuit
    return min(circuit, _borrowing(circuit), key=_size_when_merged)


def _size_when_merged(circuit: Circuit) -> tuple[int, int]:
    network = network_of(expand(circuit))
    return len(network.gates), len(network.given.cnots)


def _borrowing(circuit: Circuit) -> Circuit:
    """In each gate that then has fewer CNOTs. No measured wire is borrowed."""

    @cache
    def shorter(gate: Operation, spare: int) -> Circuit | None:
        assert isinstance(gate.source, Kept)
        defined = two_qubit_gates(expand(circuit.with_operations([gate])).operations).total
        found = _synthesized(gate.source.operation, spare)
        return found if found and two_qubit_gates(found.operations).total < defined else None

    operations: list[Operation] = []
    phase, free = circuit.phase, set(range(circuit.width))
    for op in circuit.operations:
        found, size = None, len(op.qubits)
        if _may_gain(op):
            nearest = nsmallest(size, ((abs(w - op.qubits[-1]), w) for w in free - {*op.qubits}))
            spare = [wire for _, wire in nearest]
            found = shorter(op.on(range(size)), len(spare))
        if found:
            operations += [part.relabelled((*op.qubits, *spare)) for part in found.operations]
            phase = (phase.as_read() + found.phase.as_read()).reduced()
            check_limit(len(operations), MAX_OPERATIONS, "operations or more")
        else:
            operations.append(op)
            if op.clbits:
                free.difference_update(op.qubits)
    return replace(circuit, operations=tuple(operations), phase=phase)


def _may_gain(operation: Operation) -> bool:
    is_wide = operation.kind is Kind.CUSTOM and len(operation.qubits) >= _NARROWEST
    return is_wide and isinstance(getattr(operation.source, "operation", None), _SYNTHESIZED)


def _synthesized(gate: Any, spare: int) -> Circuit | None:
    """On the gate's qubits and then the spare ones; None if something in it is opaque."""
    from qiskit.transpiler import PassManager
    from qiskit.transpiler.passes import BasisTranslator, HighLevelSynthesis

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
