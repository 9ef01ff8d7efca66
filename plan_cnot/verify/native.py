"""Whether a device can run a circuit as it is."""

from collections.abc import Iterable

from cnot_core.circuit.operations import Kind, Operation
from cnot_core.device import Device

# What OpenQASM's control flow is called in a device's list of instructions.
_INSTRUCTIONS = {"if": "if_else", "for": "for_loop", "while": "while_loop", "switch": "switch_case"}
_EVERYWHERE = ("barrier", "box", "classical", "store", "nop", "break_loop", "continue_loop")


def first_foreign(operations: Iterable[Operation], device: Device) -> Operation | None:
    """A gate that the device lacks on those qubits, or anything that acts on a dead qubit."""
    dead, qubits, gates = device.dead_qubits, device.qubits, device.live_gates
    for operation in operations:
        kind, name, wires = operation[:3]
        if operation.body and (found := first_foreign(_body(operation), device)):
            return found
        if kind is Kind.STANDARD and len(wires) == 1:
            fits = name in qubits[wires[0]].gates and wires[0] not in dead
        elif kind in (Kind.CNOT, Kind.STANDARD, Kind.SWAP, Kind.ROTATION):
            gate = None if kind is Kind.ROTATION else gates.get((name, wires))
            fits = gate is not None and (name != "rzz" or _is_within(operation, *gate.angles))
        else:
            fits = kind is Kind.BARRIER or name == "delay" or dead.isdisjoint(wires)
        if not fits:
            return operation
    return None


def first_unknown(operations: Iterable[Operation], device: Device) -> Operation | None:
    """An operation other than a standard gate for which the device has no instruction."""
    known = device.instructions
    for operation in operations if known is not None else ():
        if operation.kind in (Kind.CNOT, Kind.STANDARD, Kind.SWAP, Kind.ROTATION):
            continue
        name = _INSTRUCTIONS.get(operation.name, operation.name)
        if operation.qubits and name not in _EVERYWHERE and name not in (known or ()):
            return operation
        if found := first_unknown(_body(operation), device):
            return found
    return None


def _body(operation: Operation) -> list[Operation]:
    return [inner.relabelled(operation.qubits) for inner in operation.body]


def _is_within(rzz: Operation, low: float, high: float) -> bool:
    (angle,) = rzz.params
    if angle.symbols:
        return high - low == float("inf")
    return low <= float(angle) <= high
