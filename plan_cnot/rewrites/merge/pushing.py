"""Pushes X and Z gates toward the end, so that they stand between no two rotations."""

from cnot_core.circuit.angle import pi_times
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, Kind, Need, Operation
from cnot_core.pauli import Pauli, X, Z, anticommute
from plan_cnot.rewrites.merge.rotations import is_hadamard, is_rotation, turned, with_phases

_X, _Z = (
    gate(axis, params=(pi_times(1),))._replace(source=gate(name))
    for axis, name in (("rx", "x"), ("rz", "z"))
)


def push_paulis(circuit: Circuit) -> Circuit:
    """`circuit` has its gates as rotations."""
    pusher = _PauliPusher()
    for operation in circuit.operations:
        pusher.take(operation)
    for wire, _ in pusher.pending.letters():
        pusher.write_pending(wire, Need.BOTH)
    return with_phases(circuit, pusher.written, [pi_times(pusher.pending.phase, 2)])


class _PauliPusher:
    """The circuit so far is `written` and then `pending`, phase included."""

    def __init__(self) -> None:
        self.written: list[Operation] = []
        self.pending = Pauli()

    def take(self, operation: Operation) -> None:
        if is_rotation(operation):
            self._take_rotation(operation)
            return
        if operation.kind is Kind.CNOT:
            self.pending = self.pending.after_cnot(*operation.qubits)
        elif is_hadamard(operation):
            self.pending = self.pending.after_hadamard(*operation.qubits)
        else:
            is_gate = operation.kind in (Kind.STANDARD, Kind.CUSTOM)
            for wire, need in zip(operation.qubits, operation.needs, strict=True):
                self.write_pending(wire, need if is_gate else Need.BOTH)
        self.written.append(operation)

    def write_pending(self, wire: int, need: Need) -> None:
        """Writes the Paulis that cannot pass a gate with this need."""
        held = self.pending.letter(wire)
        for letter, half_turn in ((Z, _Z), (X, _X)):
            if held & letter and need != letter:
                self.written.append(half_turn.on([wire]))
                # A half turn is -i times its letter.
                self.pending = self.pending.times(Pauli.on(wire, letter), 1)

    def _take_rotation(self, rotation: Operation) -> None:
        (wire,), (angle,) = rotation.qubits, rotation.params
        letter = Z if rotation.name == "rz" else X
        steps = angle.eighths()
        if steps is not None and steps % 8 == 4:
            self.pending = Pauli.on(wire, letter).times(self.pending, -steps // 4)
        elif anticommute(self.pending.letter(wire), letter):
            self.written.append(turned(rotation, -angle))
        else:
            self.written.append(rotation)
