"""Splits gates that need both vectors at once into rotations that need one each, and back.

H is rz·rx·rz by quarter turns. A plan may then put CNOTs between the three, and the outer two merge
with their neighbours.
"""

from cnot_core.circuit.angle import LARGE, Angle, pi_times
from cnot_core.circuit.gates import gate, rotations_of
from cnot_core.circuit.operations import Circuit, Kind, Operation
from plan_cnot.rewrites.merge.rotations import is_conjugated, is_hadamard, is_rotation, with_phases

_QUARTER_TURN = pi_times(1, 2)
_HADAMARD = rotations_of("h")  # about Z, X and Z


def split_gates(circuit: Circuit, spelling: Operation) -> Circuit:
    """`circuit` has its gates as rotations. Those about Z will be written like `spelling`."""
    operations, phases = [], []
    for operation in circuit.operations:
        if is_hadamard(operation):
            angles, x_spelling = [angle for _, angle in _HADAMARD.turns], spelling
            phases.append(_HADAMARD.phase)
        elif _is_general_gate(operation):
            turns, phase = rotations_of(operation.name, operation.params)
            first, tilt, last = _euler_angles(turns)
            # A quarter turn about Z on each side makes a rotation about Y one about X.
            angles = [first - _QUARTER_TURN, tilt, last + _QUARTER_TURN]
            x_spelling = gate("rx", params=(tilt,))
            phases.append(phase)
        else:
            operations.append(operation)
            continue
        parts = zip(("rz", "rx", "rz"), angles, (spelling, x_spelling, spelling), strict=True)
        operations += [_rotation(*part, operation) for part in parts]
    return with_phases(circuit, operations, phases)


def rejoin_hadamards(circuit: Circuit) -> Circuit:
    """A quarter turn about X that would be written H·S·H becomes Sdg·H·Sdg, which may merge."""
    operations, phases = [], []
    for operation in circuit.operations:
        is_x = is_rotation(operation) and operation.name == "rx" and is_conjugated(operation)
        steps = operation.params[0].eighths() if is_x else None
        if steps is None or steps % 4 != 2:
            operations.append(operation)
            continue
        assert isinstance(operation.source, Operation)
        sign = 1 if steps % 8 == 2 else -1
        outer = _rotation("rz", _QUARTER_TURN * -sign, operation.source, operation)
        operations += [outer, gate("h", *operation.qubits), outer]
        phases.append(pi_times((steps - 2 * sign) // 4 - sign, 2))
    return with_phases(circuit, operations, phases)


def _rotation(axis: str, angle: Angle, spelling: Operation, place: Operation) -> Operation:
    return gate(axis, *place.qubits, params=(angle,))._replace(source=spelling)


def z_spelling(circuit: Circuit) -> Operation:
    """A gate with which the circuit already turns about Z."""
    for operation in circuit.operations:
        if is_rotation(operation) and operation.name == "rz" and not is_conjugated(operation):
            assert isinstance(operation.source, Operation)
            if operation.source.name not in ("x", "z"):
                return operation.source
    return gate("s")


def _is_general_gate(operation: Operation) -> bool:
    """Whether it turns about Y, perhaps between turns about Z, by angles that are safe to add."""
    return (
        operation.kind is Kind.STANDARD
        and operation.name in ("ry", "u2", "u", "u3")
        and not operation.clbits
        and not any(angle.exceeds(LARGE) for angle in operation.params)
    )


def _euler_angles(turns: tuple[tuple[int, Angle], ...]) -> list[Angle]:
    """About Z, Y and Z, in order of time."""
    angles = [angle for _, angle in turns]
    return angles if len(angles) == 3 else [Angle(), *angles, Angle()]
