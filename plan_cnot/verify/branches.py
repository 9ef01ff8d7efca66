"""A condition or loop as its branches in a row, between marks that nothing can cross.

Two that have the same heading are then equivalent if their branches are, one by one.
"""

from collections.abc import Iterator, Sequence

from cnot_core.circuit.branches import branches
from cnot_core.circuit.operations import Kind, Need, Operation, flattened


def opened(operation: Operation, outer: Sequence[int] = ()) -> Iterator[Operation]:
    """`outer` are the wires of the control flow around it."""
    parts = list(flattened([operation]))
    used = {qubit for part in parts for qubit in part.qubits}
    wires = [qubit for qubit in operation.qubits if qubit in used]
    # A statement on no qubit, such as `break`, may decide whether the gates after it run.
    if outer and not all(part.qubits for part in parts):
        wires = list(outer)
    heading, bodies = branches(operation)
    needs = (Need.BOTH,) * len(wires)
    mark = Operation(Kind.OTHER, operation.name, tuple(wires), needs, clbits=operation.clbits)
    mark = mark._replace(line=operation.line)
    for number, body in enumerate(bodies):
        yield mark._replace(source=(heading, number))
        for inner in body:
            if inner.kind is Kind.CONTROL_FLOW:
                yield from opened(inner, wires)
            else:
                yield inner if inner.qubits else inner._replace(qubits=mark.qubits, needs=needs)
    yield mark._replace(source=(heading, None))
