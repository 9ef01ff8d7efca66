"""Fits a circuit that keeps to a graph's edges to their directions as well."""

from collections.abc import Container, Iterable, Iterator

from cnot_core.circuit.branches import lone_gate, with_replacements, without_lone_swaps
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, Kind, Operation, cnot, flattened, without_swaps
from cnot_core.coupling import Coupling

Arcs = Container[tuple[int, ...]]


def turn_cnots(circuit: Circuit, coupling: Coupling) -> Circuit:
    """Each CNOT against an edge becomes the opposite one between H gates, in bodies too."""
    if not coupling.is_directed:
        return circuit
    return circuit.with_operations(_turned(without_lone_swaps(circuit.operations), coupling.arcs))


def _turned(operations: Iterable[Operation], arcs: Arcs) -> Iterator[Operation]:
    # An H is owed to each of these wires. Two turned CNOTs in a row then need none between them.
    owed: set[int] = set()
    for operation in operations:
        # A condition on one gate is turned whole, as OpenQASM 2 has no room for more under it.
        inner = lone_gate(operation) or operation
        against = inner.qubits not in arcs
        turns = against and inner.kind is Kind.CNOT
        for wire in operation.qubits:
            if (wire in owed) != turns:
                owed ^= {wire}
                yield gate("h", wire)
        if turns and inner is operation:
            yield cnot(*operation.qubits[::-1])
        elif turns or (against and inner.kind is Kind.STANDARD and inner.name == "cz"):
            yield operation.on(operation.qubits[::-1])
        else:
            yield _with_turned_body(operation, arcs) if operation.body else operation
    yield from (gate("h", wire) for wire in sorted(owed))


def _with_turned_body(operation: Operation, arcs: Arcs) -> Operation:
    wires = operation.qubits
    pairs = {part.qubits for part in flattened(operation.body) if part.kind is Kind.CNOT}
    inner_arcs = {(a, b) for a, b in pairs if (wires[a], wires[b]) in arcs}
    replacements = [_replacement(inner, inner_arcs) for inner in operation.body]
    return with_replacements(operation, replacements) if any(replacements) else operation


def _replacement(operation: Operation, arcs: Arcs) -> list[Operation] | None:
    # A reader lists a body's qubits in the order of their first use, which must not change. So
    # the H gates come first and in that order, and a CZ, which has none, stays as it is.
    if operation.kind is Kind.CONTROL_FLOW:
        parts = [_with_turned_body(operation, arcs)]
    elif operation.kind not in (Kind.CNOT, Kind.SWAP):
        return None
    else:
        parts = list(_turned(without_swaps([operation]), arcs))
    return None if parts == [operation] else parts
