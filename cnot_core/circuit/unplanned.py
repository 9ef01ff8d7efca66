"""Two-qubit gates that hide in other operations, where no plan or bound reaches them."""

from collections.abc import Iterable

from cnot_core.circuit.operations import Kind, Operation

_BARE = (Kind.CNOT, Kind.SWAP)
_WITHOUT_GATES = ("delay", "reset", "nop", "classical", "break_loop", "continue_loop")


def unplanned_entanglers(operations: Iterable[Operation]) -> int:
    """How many operations, other than bare CNOTs and swaps, may make qubits interact.

    They are wide, defined and opaque gates, and conditions and loops with any such gate or CNOT.
    """
    return sum(
        op.kind not in _BARE and _may_entangle(op) for op in operations if len(op.qubits) > 1
    )


def _may_entangle(operation: Operation) -> bool:
    if len(operation.qubits) < 2 or operation.kind in (Kind.BARRIER, Kind.MEASURE):
        return False
    if operation.kind is Kind.CONTROL_FLOW:
        return any(map(_may_entangle, operation.body))
    return not (operation.kind is Kind.OTHER and operation.name in _WITHOUT_GATES)
