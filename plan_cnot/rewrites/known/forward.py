"""Simplifies gates by what is known of the state that they meet."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.edits import Edit
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, Kind, Operation, is_reset
from cnot_core.circuit.terms import rotation
from cnot_core.pauli import Pauli, X, Y, Z
from plan_cnot.rewrites.known.controls import remainder
from plan_cnot.rewrites.known.knowledge import Factors, Knowledge, is_gate, turn_by

_ROTATION_NAMES = {Z: "rz", X: "rx", Y: "ry"}
_Parts = tuple[Operation, ...]


def simplified(
    circuit: Circuit, zero: Collection[int]
) -> tuple[Sequence[Operation], Angle, dict[int, Edit]]:
    """The new operations, their global phase, and the edits that made them."""
    operations, other = circuit.operations, Kind.OTHER
    resets = [at for at, op in enumerate(operations) if op.kind is other and is_reset(op)]
    if not zero and not resets:
        return operations, circuit.phase, {}
    start, walk = 0 if zero else resets[0], _Walk(circuit.width, zero)
    for passed in walk.known.while_known(operations[start:], max(resets, default=0) - start + 1):
        walk.take(start + passed, operations[start + passed])
    if not walk.edits:
        return operations, circuit.phase, {}
    edits = walk.edits
    absorbed = {edit.absorbed for edit in edits.values()}
    kept = [
        part
        for position, operation in enumerate(operations)
        if position not in absorbed
        for part in (edits[position].parts if position in edits else (operation,))
    ]
    return kept, (circuit.phase.as_read() + walk.phase()).reduced(), edits


class _Open(NamedTuple):
    """A rotation that a later one may absorb."""

    position: int
    axis: Pauli  # at the input
    angle: Angle
    phase: Angle  # what its gate has beside it
    stamp: int


class _Walk:
    def __init__(self, width: int, zero: Collection[int]) -> None:
        self.edits: dict[int, Edit] = {}
        self.known = Knowledge(width)
        for wire in zero:
            if wire < width:
                self.known.learn(wire)
        self._open: dict[int, _Open] = {}  # by fingerprint
        # Angles add slowly, and most are the same few objects: each is counted by its id.
        self._angles: dict[int, Angle] = {}
        self._halves: Counter[int] = Counter()

    def phase(self) -> Angle:
        return sum(
            (self._angles[key].as_read() * n / 2 for key, n in self._halves.items()), Angle()
        )

    def take(self, position: int, operation: Operation) -> None:
        known = self.known
        if operation.name == "cx" and is_gate(operation) and known.passes_cnot(*operation.qubits):
            return
        if is_reset(operation):
            if known.value((operation.qubits[0], Z)) > 0:
                self.edits[position] = Edit(())
            else:
                known.reset(operation.qubits[0])
        elif not is_gate(operation):
            known.follow(operation)
        elif len(known.turns_of(operation)[0]) == 1:
            self._rotate(position, operation)
        elif (parts := self._simpler(operation)) is not None:
            self.edits[position] = Edit(parts)

    def _simpler(self, operation: Operation) -> _Parts | None:
        """Moves past the gate. None if it stays as it is."""
        if len(operation.qubits) == 1 and operation.name != "h":
            return self._without_idle_turns(operation)
        left = remainder(operation, self.known) if len(operation.qubits) > 1 else None
        if left is None:
            self.known.follow(operation)
            return None
        gates, phase = left
        self._gain(phase)
        if gates and (simpler := self._simpler(gates[0])) is not None:
            return simpler
        return gates

    def _without_idle_turns(self, operation: Operation) -> _Parts | None:
        """A one-qubit gate whose first rotations are about a known letter loses them."""
        known, wires = self.known, operation.qubits
        turns, phase = known.turns_of(operation)
        (wire,), idle = wires, 0
        while idle < len(turns) and (
            turns[idle].quarters == 0 or known.value((wire, turns[idle].letters[0]))
        ):
            idle += 1
        if idle < len(turns) and all(turn.quarters is not None for turn in turns[:idle]):
            known.follow(operation)
            return None
        self._gain(phase)
        for turn in turns[:idle]:
            self._gain(turn.angle, -known.value((wire, turn.letters[0])))
        busy = [turn for turn in turns[idle:] if turn.quarters != 0]
        for turn in busy:
            known.turn(wires, turn)
        return tuple(_rotation([(wire, turn.letters[0])], turn.angle) for turn in busy)

    def _rotate(self, position: int, operation: Operation) -> None:
        known = self.known
        (turn,), phase = known.turns_of(operation)
        factors = list(zip(operation.qubits, turn.letters, strict=True))
        fingerprint = known.of(factors)
        if not fingerprint:
            self._gain(phase)
            self._gain(turn.angle, -known.value(*factors))
            self.edits[position] = Edit(())
            return
        angle, absorbed = turn.angle, None
        if len(factors) > 1 and not all(known.of([factor]) for factor in factors):
            angle *= known.value(*(factor for factor in factors if not known.of([factor])))
            factors = [factor for factor in factors if known.of([factor])]
        if turn.quarters is None and (earlier := self._open.pop(fingerprint, None)):
            sign = known.at_input(factors).times(earlier.axis).sign
            angle = angle.as_read() + earlier.angle.as_read() * sign
            absorbed = earlier.position
            known.stamp(factors, earlier.stamp)
            self._gain(earlier.phase)
        wires, letters = zip(*factors, strict=True)
        if angle is not turn.angle:
            self._gain(phase)
            turn, phase = turn_by(letters, angle.reduced()), Angle()
            if turn.quarters is not None and turn.quarters % 4 == 0:
                self._gain(pi_times(turn.quarters // 4))
                self.edits[position] = Edit((), absorbed)
                return
            self.edits[position] = Edit((_rotation(factors, turn.angle, operation),), absorbed)
        if turn.quarters is None:
            axis, stamp = known.at_input(factors), known.stamp(factors)
            self._open[fingerprint] = _Open(position, axis, turn.angle, phase, stamp)
        else:
            known.turn(wires, turn)

    def _gain(self, angle: Angle, halves: int = 2) -> None:
        self._angles[id(angle)] = angle
        self._halves[id(angle)] += halves


def _rotation(factors: Factors, angle: Angle, like: Operation | None = None) -> Operation:
    if len(factors) == 1:
        return gate(_ROTATION_NAMES[factors[0][1]], factors[0][0], params=(angle,))
    if like and like.kind is Kind.STANDARD:
        return gate(like.name, *like.qubits, params=(angle,))
    return rotation(factors, angle)
