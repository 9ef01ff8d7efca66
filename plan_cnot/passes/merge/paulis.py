"""Carries X and Z gates toward the end, so that they stand between no two rotations."""

from cnot_core.circuit.angle import pi_times
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, Kind, Need, Operation
from plan_cnot.passes.merge.rotations import is_hadamard, is_rotation, turned, with_phases

_X, _Z = (
    gate(axis, params=(pi_times(1),))._replace(source=gate(name))
    for axis, name in (("rx", "x"), ("rz", "z"))
)


def carry_paulis(circuit: Circuit) -> Circuit:
    """`circuit` has its gates as rotations."""
    carrier = _Carrier(circuit.width)
    for operation in circuit.operations:
        carrier.take(operation)
    for wire in range(circuit.width):
        carrier.put_down(wire, Need.BOTH)
    return with_phases(circuit, carrier.written, [pi_times(carrier.quarter_turns, 2)])


class _Carrier:
    """The circuit so far is `written`, then Z^z, then X^x on each wire, times i^quarter_turns."""

    def __init__(self, width: int) -> None:
        self.written: list[Operation] = []
        self.quarter_turns = 0
        self._x, self._z = [False] * width, [False] * width

    def take(self, operation: Operation) -> None:
        x, z = self._x, self._z
        if is_rotation(operation):
            self._take_rotation(operation)
            return
        if operation.kind is Kind.CNOT:
            control, target = operation.qubits
            x[target] ^= x[control]
            z[control] ^= z[target]
        elif is_hadamard(operation):
            (wire,) = operation.qubits
            x[wire], z[wire] = z[wire], x[wire]
            self.quarter_turns += 2 * (x[wire] and z[wire])
        else:
            is_gate = operation.kind in (Kind.STANDARD, Kind.CUSTOM)
            for wire, need in zip(operation.qubits, operation.needs, strict=True):
                self.put_down(wire, need if is_gate else Need.BOTH)
        self.written.append(operation)

    def put_down(self, wire: int, need: Need) -> None:
        """Write the Paulis that cannot pass a gate with this need."""
        if self._z[wire] and need & Need.X:
            self.written.append(_Z.on([wire]))
            self._z[wire] = False
            self.quarter_turns += 1  # Z = i·rz(π)
        if self._x[wire] and need & Need.Z:
            self.written.append(_X.on([wire]))
            self._x[wire] = False
            self.quarter_turns += 1 + 2 * self._z[wire]

    def _take_rotation(self, rotation: Operation) -> None:
        (wire,), (angle,) = rotation.qubits, rotation.params
        along, across = (self._z, self._x) if rotation.name == "rz" else (self._x, self._z)
        steps = angle.eighths()
        if steps is None or steps % 8 != 4:
            self.written.append(turned(rotation, -angle) if across[wire] else rotation)
            return
        along[wire] ^= True
        self.quarter_turns += -steps // 4 + 2 * (rotation.name == "rz" and self._x[wire])
