"""The measurements and barriers with which a circuit ends."""

from collections.abc import Callable, Sequence

from cnot_core.circuit.operations import Kind, Operation


def _is_measurement_or_barrier(operation: Operation) -> bool:
    return operation.kind in (Kind.MEASURE, Kind.BARRIER)


def split_ending(
    operations: Sequence[Operation],
    may_end: Callable[[Operation], bool] = _is_measurement_or_barrier,
) -> tuple[list[Operation], list[Operation]]:
    """(the rest, the operations that `may_end` and that only their like follow).

    Plan the rest, then put the ending back on the final wires, so that it stays last.
    """
    rest, ending = [], []
    busy_qubits: set[int] = set()
    busy_clbits: set[int] = set()
    for operation in reversed(operations):
        if (
            busy_qubits.isdisjoint(operation.qubits)
            and may_end(operation)
            and busy_clbits.isdisjoint(operation.clbits)
        ):
            ending.append(operation)
        else:
            rest.append(operation)
            busy_qubits.update(operation.qubits)
            busy_clbits.update(operation.clbits)
    return rest[::-1], ending[::-1]


def sealing_measurements(operations: Sequence[Operation]) -> set[int]:
    """Positions of the measurements that are last on their wire, barriers aside.

    No plan may borrow such a wire afterwards: on hardware it may not outlive its measurement.
    """
    positions = set()
    used_later: set[int] = set()
    measure, barrier = Kind.MEASURE, Kind.BARRIER
    for position in reversed(range(len(operations))):
        operation = operations[position]
        if operation.kind is measure and used_later.isdisjoint(operation.qubits):
            positions.add(position)
        if operation.kind is not barrier:
            used_later.update(operation.qubits)
    return positions
