"""Fits a circuit that keeps to a graph's edges to their directions as well."""

from collections.abc import Iterator

from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, Kind, Operation, cnot, flattened
from cnot_core.coupling import Coupling


def turn_cnots(circuit: Circuit, coupling: Coupling) -> Circuit:
    """Each CNOT against an edge becomes the opposite one between H gates."""
    return circuit.with_operations(_turned(circuit, coupling))


def can_turn(circuit: Circuit, coupling: Coupling) -> bool:
    """The body of a condition or loop is kept as written, so its CNOTs must fit already."""
    bodies = flattened(op for op in circuit.operations if op.kind is Kind.CONTROL_FLOW)
    return all(op.qubits in coupling.arcs for op in bodies if op.kind is Kind.CNOT)


def _turned(circuit: Circuit, coupling: Coupling) -> Iterator[Operation]:
    # An H is owed to each of these wires. Two turned CNOTs in a row then need none between them.
    owed: set[int] = set()
    for operation in circuit.operations:
        against = operation.qubits not in coupling.arcs
        turns = against and operation.kind is Kind.CNOT
        for wire in operation.qubits:
            if (wire in owed) != turns:
                owed ^= {wire}
                yield gate("h", wire)
        if turns:
            yield cnot(*operation.qubits[::-1])
        elif against and operation.kind is Kind.STANDARD and operation.name == "cz":
            yield operation.on(operation.qubits[::-1])
        else:
            yield operation
    yield from (gate("h", wire) for wire in sorted(owed))
