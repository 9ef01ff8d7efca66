"""Splits gates that need both vectors at once into rotations that need one each, and back.

H is rz·rx·rz by quarter turns. A plan may then put CNOTs between the three, and the outer two merge
with their neighbours.
"""

from fractions import Fraction

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, Kind, Operation
from plan_cnot.passes.merge.rotations import is_conjugated, is_hadamard, is_rotation, with_phases

_QUARTER_TURN = pi_times(1, 2)


def split_gates(circuit: Circuit) -> Circuit:
    """`circuit` has its gates as rotations."""
    spelling = _z_spelling(circuit)
    operations, phases = [], []
    for operation in circuit.operations:
        if is_hadamard(operation):
            angles, x_spelling = [_QUARTER_TURN] * 3, spelling
            phases.append(_QUARTER_TURN)
        elif euler := _euler_angles(operation):
            theta, phi, lam = euler
            angles = [lam - _QUARTER_TURN, theta, phi + _QUARTER_TURN]
            x_spelling = gate("rx", params=(theta,))
            phases.append((phi + lam) * Fraction(1, 2))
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


def _z_spelling(circuit: Circuit) -> Operation:
    """A gate with which the circuit already turns about Z."""
    for operation in circuit.operations:
        if is_rotation(operation) and operation.name == "rz" and not is_conjugated(operation):
            assert isinstance(operation.source, Operation)
            if operation.source.name not in ("x", "z"):
                return operation.source
    return gate("s")


def _euler_angles(operation: Operation) -> tuple[Angle, ...]:
    """θ, φ and λ if the operation is a general one-qubit gate."""
    if operation.kind is not Kind.STANDARD or operation.clbits:
        return ()
    if operation.name == "ry":
        return (*operation.params, Angle(), Angle())
    if operation.name == "u2":
        return (_QUARTER_TURN, *operation.params)
    return operation.params if operation.name in ("u", "u3") else ()
