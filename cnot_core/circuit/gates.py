"""Standard gates as operations, and what the gate table says of them."""

from collections.abc import Sequence

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.gate_table import STANDARD_GATES, Rotations
from cnot_core.circuit.operations import Circuit, Kind, Operation

__all__ = ["STANDARD_GATES", "decomposition", "gate", "is_t_gate", "rotations_of"]


def gate(name: str, *qubits: int, params: tuple[Angle, ...] = ()) -> Operation:
    known = STANDARD_GATES[name]
    return Operation(known.kind, name, qubits, known.needs, params)


def decomposition(name: str, params: Sequence[Angle] = ()) -> Circuit:
    """Any gate but cx and u one level down, exactly, on positions in its qubits."""
    known = STANDARD_GATES[name]
    if known.steps is None:
        raise ValueError(f"{name} has no decomposition")
    operations, phase = [], Angle()
    for part, *arguments in known.steps(*params):
        angles = tuple(one for one in arguments if isinstance(one, Angle))
        if part == "gphase":
            phase += angles[0]
        else:
            qubits = (one for one in arguments if isinstance(one, int))
            operations.append(gate(part, *qubits, params=angles))
    return Circuit(len(known.needs), tuple(operations), phase)


def rotations_of(name: str, params: Sequence[Angle] = ()) -> Rotations:
    """A one-qubit gate as rotations about X, Y and Z, exactly."""
    rotations = STANDARD_GATES[name].rotations
    if rotations is None:
        raise ValueError(f"{name} is not a one-qubit gate")
    return rotations(*params)


def is_t_gate(operation: Operation) -> bool:
    """T, its inverse, or a Z rotation by another odd multiple of π/4."""
    if operation.kind is not Kind.STANDARD:
        return False
    if operation.name in ("rz", "p", "u1"):
        return (operation.params[0].eighths() or 0) % 2 == 1
    return operation.name in ("t", "tdg")
