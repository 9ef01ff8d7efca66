"""Gates as rotations about Z or X, and back in the input's own vocabulary.

A rotation is an rz or rx operation whose `source` is the gate that it came from.
"""

from collections.abc import Iterator
from dataclasses import replace

from cnot_core.circuit.angle import LARGE, Angle, pi_times
from cnot_core.circuit.gates import STANDARD_GATES, gate, rotations_of
from cnot_core.circuit.operations import Circuit, Kind, Need, Operation, without_swaps
from cnot_core.pauli import X, Z

_AXES = {Z: "rz", X: "rx"}
# The gates that are one rotation about Z or X, with that axis.
_AXIS_OF = {
    name: _AXES[known.needs[0]]
    for name, known in STANDARD_GATES.items()
    if known.needs in ((Need.Z,), (Need.X,))
}
# For those without a parameter, the angle in eighths of a turn.
_FIXED = {
    name: int(rotations_of(name).turns[0][1].pi * 4)
    for name in _AXIS_OF
    if not STANDARD_GATES[name].params
}
_FREE = _AXIS_OF.keys() - _FIXED.keys()
# Tools differ by more than 1e-9 on the value of a larger angle, so it is left as it is written.
_LARGEST_MERGED = 1 << 24
# The shortest way to write k eighths of a turn with those gates.
_SPELLINGS: dict[str, list[str | None]] = {
    "rz": ["", "t", "s", "s t", "z", "sdg tdg", "sdg", "tdg"],
    "rx": ["", None, "sx", None, "x", None, "sxdg", None],
}
_OTHER_AXIS = {"rz": "rx", "rx": "rz"}


def is_rotation(operation: Operation) -> bool:
    return isinstance(operation.source, Operation) and operation.kind is Kind.STANDARD


def is_hadamard(operation: Operation) -> bool:
    return operation.name == "h" and operation.kind is Kind.STANDARD and not operation.clbits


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


def as_written_gates(circuit: Circuit) -> Circuit:
    """Undoes `as_rotations`, with the gates of the input where they can say the same."""
    operations: list[Operation] = []
    phases = []
    known: dict[tuple[str, int, int], tuple[list[Operation], Angle]] = {}
    for operation in circuit.operations:
        if is_rotation(operation):
            key = operation.name, id(operation.params[0]), id(operation.source)
            if key not in known:
                known[key] = _spelled(operation.on(()))
            parts, phase = known[key]
            operations += [part.on(operation.qubits) for part in parts]
            phases.append(phase)
        else:
            operations.append(operation)
    return with_phases(circuit, list(_without_double_hadamards(operations)), phases)


def with_phases(circuit: Circuit, operations: list[Operation], phases: list[Angle]) -> Circuit:
    added, total = sum(filter(_is_not_zero, phases), Angle()), circuit.phase
    if _is_not_zero(added):
        total = (total.as_read() + added).reduced()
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
    return _AXIS_OF.get(name, "rz")


def _is_too_large_to_merge(angle: Angle) -> bool:
    """A sum of a symbol's factors cannot be reduced, so those must be small to begin with."""
    return angle.exceeds(_LARGEST_MERGED) or any(abs(factor) > LARGE for _, factor in angle.symbols)


def _snapped(angle: Angle) -> Angle:
    steps = angle.eighths()
    return angle.as_read() if steps is None else pi_times(steps, 4)


def _decomposed(name: str, params: tuple[Angle, ...]) -> tuple[list[Operation], Angle]:
    """Operations, and the phase by which their product must be multiplied to give the gate."""
    written = gate(name, params=params)
    if any(map(_is_too_large_to_merge, params)):
        return [written], Angle()
    if name == "y":
        return [_rotation("z", ())[0], _rotation("x", ())[0]], pi_times(3, 2)
    if name in _AXIS_OF:
        rotation, phase = _rotation(name, params)
        return [rotation], phase
    if name in ("u", "u3") and params[0].eighths() == 0:
        angle = _snapped(params[1]) + _snapped(params[2])
        return [gate("rz", params=(angle,))._replace(source=written)], angle / 2
    euler = (pi_times(1, 2), *params) if name == "u2" else params
    if name in ("u", "u2", "u3") and [angle.eighths() for angle in euler] == [2, 0, 4]:
        return [gate("h")], Angle()
    return [written], Angle()


def _rotation(name: str, params: tuple[Angle, ...]) -> tuple[Operation, Angle]:
    ((letter, angle),), phase = rotations_of(name, [_snapped(angle) for angle in params])
    return gate(_AXES[letter], params=(angle,))._replace(source=gate(name, params=params)), phase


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
        written_angle = pi_times(sum(_FIXED[name] for name in names.split()), 4)
        # A whole turn is -1, and each of these gates is its rotation times exp(i·angle/2).
        return [gate(name) for name in names.split()], (angle - written_angle * 2) / 2
    angle = angle.reduced()
    if written.name in ("u", "u3"):
        return [gate(written.name, params=(Angle(), Angle(), angle))], -angle / 2
    name = written.name if written.name in _FREE else axis
    return [gate(name, params=(angle,))], Angle() if name == axis else -angle / 2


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
