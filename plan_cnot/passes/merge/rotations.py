"""Gates as rotations about Z or X, and back in the input's own vocabulary.

A rotation is an rz or rx operation whose `source` is the gate that it came from.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.gates import STANDARD_GATES, gate
from cnot_core.circuit.operations import Circuit, Kind, Operation, without_swaps

_HALF = Fraction(1, 2)
# Gates with a fixed angle: the axis, and the angle in eighths of a turn.
_FIXED = {
    "id": ("rz", 0), "t": ("rz", 1), "s": ("rz", 2), "z": ("rz", 4), "sdg": ("rz", -2),
    "tdg": ("rz", -1), "sx": ("rx", 2), "x": ("rx", 4), "sxdg": ("rx", -2),
}  # fmt: skip
_FREE = {"rz": "rz", "p": "rz", "u1": "rz", "rx": "rx"}
# The shortest way to write k eighths of a turn with those gates.
_SPELLINGS: dict[str, list[str | None]] = {
    "rz": ["", "t", "s", "s t", "z", "sdg tdg", "sdg", "tdg"],
    "rx": ["", None, "sx", None, "x", None, "sxdg", None],
}
_OTHER_AXIS = {"rz": "rx", "rx": "rz"}


def is_rotation(operation: Operation) -> bool:
    return operation.kind is Kind.STANDARD and isinstance(operation.source, Operation)


def is_hadamard(operation: Operation) -> bool:
    return operation.kind is Kind.STANDARD and operation.name == "h" and not operation.clbits


def turned(rotation: Operation, angle: Angle) -> Operation:
    return rotation._replace(params=(angle,))


def conjugated(rotation: Operation) -> Operation:
    """H·rotation·H."""
    name = _OTHER_AXIS[rotation.name]
    return rotation._replace(name=name, needs=STANDARD_GATES[name].needs)


def is_conjugated(rotation: Operation) -> bool:
    """Whether it will be written between two H gates. A Pauli never is."""
    return rotation.name != _axis_of(rotation) and _eighths(rotation.params[0]) not in (0, 4)


def sum_of(first: Operation, second: Operation) -> Operation:
    """Written about Z if either was, so that no T gate hides in an rx."""
    kept = second if _axis_of(first) == "rx" else first
    return turned(kept, first.params[0] + second.params[0])


def as_rotations(circuit: Circuit) -> Circuit:
    operations, phases = [], []
    # Readers share one object among equal angles; by identity, each keeps its own spelling.
    known: dict[tuple[object, ...], tuple[list[Operation], Angle]] = {}
    for operation in without_swaps(circuit.operations):
        plain = operation.kind is Kind.STANDARD and not operation.clbits
        if plain and len(operation.qubits) == 1 and not is_rotation(operation):
            key = (operation.name, *map(id, operation.params))
            if key not in known:
                known[key] = _decomposed(operation.name, operation.params)
            parts, phase = known[key]
            operations += [part.on(operation.qubits) for part in parts]
            phases.append(phase)
        else:
            operations.append(operation)
    return with_phases(circuit, operations, phases)


def respelled(circuit: Circuit) -> Circuit:
    operations: list[Operation] = []
    phases = []
    for operation in circuit.operations:
        if is_rotation(operation):
            parts, phase = _spelled(operation.on(()))
            operations += [part.on(operation.qubits) for part in parts]
            phases.append(phase)
        else:
            operations.append(operation)
    return with_phases(circuit, list(_without_double_hadamards(operations)), phases)


def with_phases(circuit: Circuit, operations: list[Operation], phases: list[Angle]) -> Circuit:
    total = sum(filter(_is_not_zero, phases), circuit.phase)
    if total != circuit.phase:
        total = replace(total, pi=total.pi % 2)
    return replace(circuit, operations=tuple(operations), phase=total)


def _is_not_zero(angle: Angle) -> bool:
    return bool(angle.pi or angle.radians or angle.symbols)


def _eighths(angle: Angle) -> int | None:
    steps = angle.eighths()
    return None if steps is None else steps % 8


def _axis_of(rotation: Operation) -> str:
    assert isinstance(rotation.source, Operation)
    name = rotation.source.name
    return _FIXED[name][0] if name in _FIXED else _FREE.get(name, "rz")


def _snapped(angle: Angle) -> Angle:
    steps = angle.eighths()
    return angle if steps is None else pi_times(steps, 4)


def _decomposed(name: str, params: tuple[Angle, ...]) -> tuple[list[Operation], Angle]:
    """Operations, and the phase by which their product must be multiplied to give the gate."""
    written = gate(name, params=params)
    if name == "y":
        return [_rotation("z", ())[0], _rotation("x", ())[0]], pi_times(3, 2)
    if name in _FIXED or name in _FREE:
        rotation, phase = _rotation(name, params)
        return [rotation], phase
    if name in ("u", "u3") and params[0].eighths() == 0:
        angle = _snapped(params[1]) + _snapped(params[2])
        return [gate("rz", params=(angle,))._replace(source=written)], angle * _HALF
    euler = (pi_times(1, 2), *params) if name == "u2" else params
    if name in ("u", "u2", "u3") and [angle.eighths() for angle in euler] == [2, 0, 4]:
        return [gate("h")], Angle()
    return [written], Angle()


def _rotation(name: str, params: tuple[Angle, ...]) -> tuple[Operation, Angle]:
    if name in _FIXED:
        axis, angle = _FIXED[name][0], pi_times(_FIXED[name][1], 4)
    else:
        axis, angle = _FREE[name], _snapped(params[0])
    rotation = gate(axis, params=(angle,))._replace(source=gate(name, params=params))
    return rotation, Angle() if name == axis else angle * _HALF


def _spelled(rotation: Operation) -> tuple[list[Operation], Angle]:
    """Gates, and the phase by which their product must be multiplied to give the rotation."""
    written, (angle,) = rotation.source, rotation.params
    assert isinstance(written, Operation)
    if is_conjugated(rotation):
        gates, phase = _spelled(conjugated(rotation))
        return [gate("h"), *gates, gate("h")], phase
    axis, steps = rotation.name, _eighths(angle)
    if (same := _decomposed(written.name, written.params))[0] == [rotation]:
        return [written], -same[1]
    names = None if steps is None else _SPELLINGS[axis][steps]
    if names is not None and (written.name in _FIXED or axis != _axis_of(rotation)):
        written_angle = pi_times(sum(_FIXED[name][1] for name in names.split()), 4)
        # A whole turn is -1, and each of these gates is its rotation times exp(i·angle/2).
        return [gate(name) for name in names.split()], (angle - written_angle * 2) * _HALF
    if written.name in ("u", "u3"):
        return [gate(written.name, params=(Angle(), Angle(), angle))], -angle * _HALF
    name = written.name if written.name in _FREE else axis
    return [gate(name, params=(angle,))], Angle() if name == axis else -angle * _HALF


def _without_double_hadamards(operations: list[Operation]) -> Iterator[Operation]:
    dropped: set[int] = set()
    last_hadamard: dict[int, int] = {}  # wire -> position, while nothing has followed it
    for position, operation in enumerate(operations):
        if not is_hadamard(operation):
            for wire in operation.qubits:
                last_hadamard.pop(wire, None)
        elif operation.qubits[0] in last_hadamard:
            dropped |= {position, last_hadamard.pop(operation.qubits[0])}
        else:
            last_hadamard[operation.qubits[0]] = position
    return (operation for position, operation in enumerate(operations) if position not in dropped)
