"""Checks a circuit that was pruned by known states and final measurements, edit by edit."""

import cmath
import math
import random
from collections.abc import Collection, Mapping, Sequence, Set
from functools import lru_cache

from cnot_core.circuit.edits import Edit, Edits
from cnot_core.circuit.operations import Circuit, Kind, Operation, is_reset
from plan_cnot.verify.faults import fault
from plan_cnot.verify.ledger import TOLERANCE, Pauli
from plan_cnot.verify.stabilisers import Stabilisers, ratio
from plan_cnot.verify.steps import are_alike, describe, is_known

_Turns = tuple[tuple[str, tuple[int, ...], float], ...]  # letters, operands and angle


def check_pruned(before: Circuit, after: Circuit, zero: Collection[int], edits: Edits) -> None:
    """Raises EngineError unless both do the same to every state whose `zero` qubits are |0⟩.

    That is up to a phase for each outcome of the final measurements. Nothing known may have
    crossed a barrier.
    """
    operations: Sequence[Operation] = before.operations
    if edits.by_states:
        operations = _Replay(before.width, zero).edited(operations, edits.by_states)
    if hidden := edits.by_measurements:
        _check_hidden(operations, before.width, hidden)
        operations = [op for position, op in enumerate(operations) if position not in hidden]
    is_same = operations is after.operations or are_alike(operations, after.operations)
    if before.width != after.width or not is_same:
        raise fault("pruning changed more than it says")


class _Replay:
    """Each edit is judged in the circuit as the earlier edits have left it."""

    def __init__(self, width: int, zero: Collection[int]) -> None:
        self._known = Stabilisers(width)
        for wire in zero:
            if wire < width:
                self._known.renew(wire)
        self._rotations: dict[int, tuple[Pauli, float, int]] = {}  # position -> axis, angle, tag

    def edited(self, operations: Sequence[Operation], edits: Mapping[int, Edit]) -> list[Operation]:
        known, last = self._known, max(edits)
        wanted = {edit.absorbed for edit in edits.values()}
        slots: list[Sequence[Operation]] = []
        for position, operation in enumerate(operations[: last + 1]):
            parts: Sequence[Operation] = (operation,)
            if (edit := edits.get(position)) is not None:
                if not self._allows(operation, edit):
                    raise fault(
                        f"{describe(operation)} does not act as its replacement on the known state"
                    )
                parts = edit.parts
                if edit.absorbed is not None:
                    slots[edit.absorbed] = ()
            slots.append(parts)
            if position in wanted and len(parts) == 1 and len(turns := self._turns(parts)) == 1:
                letters, wires, angle = turns[0]
                axis = known.pauli(letters, wires)
                self._rotations[position] = axis, angle, known.tag(letters, wires)
                continue
            for part in parts:
                if is_reset(part):
                    known.renew(*part.qubits)
                else:
                    known.run(part)
        return [*(part for parts in slots for part in parts), *operations[last + 1 :]]

    def _allows(self, operation: Operation, edit: Edit) -> bool:
        wires = operation.qubits
        if is_reset(operation):
            return edit == Edit(()) and self._known.value("z", wires) == 1
        gates = (operation, *edit.parts)
        if not all(is_known(gate) and {*gate.qubits} <= {*wires} for gate in gates):
            return False
        old, new = self._turns([operation]), self._turns(edit.parts)
        if len(old) == 1 and len(new) <= 1:
            return self._is_same_rotation(old, new, edit.absorbed)
        if edit.absorbed is not None or operation.kind is Kind.ROTATION:
            return False
        old, new = (
            tuple((letters, tuple(map(wires.index, on)), angle) for letters, on, angle in turns)
            for turns in (old, new)
        )
        return _agree(old, new, self._known.on(wires))

    def _is_same_rotation(self, old: _Turns, new: _Turns, absorbed: int | None) -> bool:
        known, (letters, wires, angle) = self._known, old[0]
        axis = known.pauli(letters, wires)
        if absorbed is not None:
            if absorbed not in self._rotations:
                return False
            # With equal clashes, this axis commutes with all between, and was the other's equal.
            their_axis, their_angle, tag = self._rotations.pop(absorbed)
            if not (sign := ratio(axis, their_axis)):
                return False
            angle += sign * their_angle
            known.tag(letters, wires, tag)
            axis = known.pauli(letters, wires)
        if not new:
            return not axis[3] or _is_whole_turns(angle)
        sign = ratio(axis, known.pauli(*new[0][:2]))
        return bool(sign) and _is_whole_turns(angle - sign * new[0][2])

    def _turns(self, gates: Sequence[Operation]) -> _Turns:
        return tuple(
            (letters, gate.qubits, angle)
            for gate in gates
            if is_known(gate)
            for letters, angle in self._known.valuation.rotations(gate)
        )


@lru_cache(maxsize=1024)
def _agree(old: _Turns, new: _Turns, stabilisers: tuple[tuple[str, int], ...]) -> bool:
    """On a random state of a few qubits that has these stabilisers, the identity among them."""
    wires, draw = range(len(stabilisers[0][0])), random.Random(0)
    state = [cmath.rect(1, draw.uniform(0, math.tau)) for _ in range(1 << len(wires))]
    for letters, value in stabilisers:
        state = _combined(state, 0.5, value / 2, letters, wires)
    ends = []
    for turns in (old, new):
        end = state
        for letters, on, angle in turns:
            end = _combined(end, math.cos(angle / 2), -1j * math.sin(angle / 2), letters, on)
        ends.append(end)
    pairs = list(zip(*ends, strict=True))
    phase = cmath.rect(1, cmath.phase(sum(a.conjugate() * b for a, b in pairs)))
    size = max(map(abs, state))
    return all(abs(a * phase - b) < TOLERANCE * size for a, b in pairs)


def _combined(
    state: list[complex], stay: float, go: complex, letters: str, wires: Sequence[int]
) -> list[complex]:
    """(stay + go·Pauli)·state."""
    flips, signs = (
        sum(1 << wire for letter, wire in zip(letters, wires, strict=False) if letter in those)
        for those in ("xy", "yz")
    )
    go *= 1j ** letters.count("y")
    return [
        stay * own + go * (-1) ** ((basis ^ flips) & signs).bit_count() * state[basis ^ flips]
        for basis, own in enumerate(state)
    ]


def _check_hidden(operations: Sequence[Operation], width: int, hidden: Set[int]) -> None:
    """Backwards, the known Paulis are those that end as products of finally measured Zs."""
    known, used = Stabilisers(width), set[int]()
    unpaired: dict[int, list[Operation]] = {}  # by wire: CNOTs that went, and await their twins
    for position in range(len(operations) - 1, max(min(hidden), 0) - 1, -1):
        operation = operations[position]
        wires = operation.qubits
        if position in hidden and is_known(operation):
            turns = known.valuation.rotations(operation)
            if all(_is_whole_turns(a) or not known.pauli(p, wires)[3] for p, a in turns):
                continue
        if position in hidden:
            if operation.kind is not Kind.CNOT or not is_known(operation):
                raise fault(f"{describe(operation)} is more than a phase on final measurements")
            first, second = (unpaired.setdefault(wire, []) for wire in wires)
            if first and second and first[-1] is second[-1] and first[-1].qubits == wires:
                del first[-1], second[-1]
            else:
                waiting = operation.on(wires)  # an object of its own
                first.append(waiting)
                second.append(waiting)
        elif any(unpaired.get(wire) for wire in wires):
            raise fault(f"{describe(operation)} stands between two CNOTs that were cancelled")
        if operation.kind is Kind.MEASURE and len(wires) == 1 and wires[0] not in used:
            known.renew(*wires)
        else:
            known.run(operation, -1)
        if operation.kind is not Kind.BARRIER:
            used.update(wires)
    for stack in unpaired.values():
        if stack:
            raise fault(f"{describe(stack[0])} is more than a phase on final measurements")


def _is_whole_turns(angle: float) -> bool:
    return abs(math.remainder(angle, math.tau)) <= TOLERANCE
