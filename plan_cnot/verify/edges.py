"""Whether a circuit keeps to a coupling graph."""

from collections.abc import Iterable

from cnot_core.circuit.operations import Kind, Operation, flattened
from cnot_core.coupling import Coupling

_WITHOUT_GATES = ("delay", "nop", "classical", "break_loop", "continue_loop")


def first_hiding_gates(operations: Iterable[Operation]) -> Operation | None:
    """Such as a subroutine's call: it may join its qubits in ways that we cannot see."""
    for operation in operations:
        if len(operation.qubits) < 2 or operation.kind not in (Kind.OTHER, Kind.CONTROL_FLOW):
            continue
        for part in flattened([operation]):
            if part.kind is Kind.OTHER and part.qubits[1:] and part.name not in _WITHOUT_GATES:
                return part._replace(line=operation.line)
    return None


def first_off_graph(operations: Iterable[Operation], coupling: Coupling) -> Operation | None:
    """A CNOT needs its arc, and a swap both. Any other gate's operands must be connected.

    A condition or loop is off the graph if something in its body is.
    """
    for operation in operations:
        if len(operation.qubits) < 2:
            continue
        if operation.kind is Kind.CNOT:
            if operation.qubits not in coupling.arcs:
                return operation
        elif not all(_fits(part, coupling) for part in flattened([operation])):
            return operation
    return None


def _fits(operation: Operation, coupling: Coupling) -> bool:
    if operation.kind is Kind.CNOT:
        return operation.qubits in coupling.arcs
    if operation.kind not in (Kind.STANDARD, Kind.CUSTOM, Kind.ROTATION):
        return True
    reached, apart = list(operation.qubits[:1]), set(operation.qubits[1:])
    for wire in reached:
        reached += apart.intersection(coupling.neighbours[wire])
        apart.difference_update(reached)
    return not apart
