"""Brings one-qubit gates together where they commute with all between, and shortens each run."""

from collections.abc import Iterable

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.bundles import bundled
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, Kind, Operation
from plan_cnot.rewrites.merge.rotations import (
    conjugated,
    is_conjugated,
    is_hadamard,
    is_rotation,
    sum_of,
    turned,
    with_phases,
)


def simplify_runs(circuit: Circuit) -> Circuit:
    """`circuit` has its gates as rotations."""
    operations: list[Operation] = []
    phases: list[Angle] = []
    for leader, gates in bundled(circuit.operations, circuit.width):
        if len(gates) > 1 or is_rotation(leader):
            operations += [part.on(leader.qubits) for part in _shortened(gates, phases)]
        else:
            operations.append(leader)
    return with_phases(circuit, operations, phases)


def _shortened(gates: list[Operation], phases: list[Angle]) -> list[Operation]:
    done: list[Operation] = []
    stretch = _Stretch(phases)
    for operation in gates:
        if is_hadamard(operation) or is_rotation(operation):
            stretch.add(operation)
            continue
        done += stretch.gates()
        stretch = _Stretch(phases)
        if done and _undoes(done[-1], operation):
            done.pop()
        else:
            done.append(operation)
    return done + stretch.gates()


def _undoes(first: Operation, second: Operation) -> bool:
    if not (first.kind is second.kind is Kind.STANDARD and first.name == second.name):
        return False
    if first.name == "ry":
        return first.params[0] == -second.params[0]
    if first.name in ("u", "u3"):
        theta, phi, lam = first.params
        return second.params == (-theta, -lam, -phi)
    return False


class _Stretch:
    """H gates and rotations, as rotations about alternating axes followed by at most one H."""

    def __init__(self, phases: list[Angle]) -> None:
        self._phases = phases
        self._rotations: list[Operation] = []
        self._hadamard = False

    def add(self, operation: Operation) -> None:
        if is_hadamard(operation):
            self._hadamard ^= True
            return
        rotation = conjugated(operation) if self._hadamard else operation
        if self._rotations and self._rotations[-1].name == rotation.name:
            rotation = self._within_a_turn(sum_of(self._rotations.pop(), rotation))
        steps = rotation.params[0].eighths()
        if steps is None or steps % 8:
            self._rotations.append(rotation)
        else:
            self._phases.append(pi_times(steps // 8))

    def gates(self) -> list[Operation]:
        if not self._hadamard:
            return self._rotations
        return list(self._with_hadamards())

    def _with_hadamards(self) -> Iterable[Operation]:
        """The run needs both vectors anyway, so each rotation goes back to its written axis."""
        flipped = False
        for rotation in self._rotations:
            if is_conjugated(conjugated(rotation) if flipped else rotation):
                flipped ^= True
                yield gate("h")
            yield conjugated(rotation) if flipped else rotation
        if not flipped:
            yield gate("h")

    def _within_a_turn(self, rotation: Operation) -> Operation:
        turns = (rotation.params[0].pi + 1) // 2
        if not turns:
            return rotation
        self._phases.append(pi_times(turns))
        return turned(rotation, rotation.params[0] - pi_times(2 * turns))
