"""Which Paulis have a known value, in constant time for each gate.

Each letter of each wire has a fingerprint, which Cliffords add up as they multiply the Paulis. That
of a known letter starts as 0, and the others are random. Any other gate stamps a random number on
the letters that anticommute with it. So a Pauli is known just if its fingerprint is 0, and two with
equal fingerprints differ by a known one.
"""

import random
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from operator import attrgetter
from typing import NamedTuple

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.gates import decomposition, rotations_of
from cnot_core.circuit.operations import Kind, Need, Operation
from cnot_core.circuit.terms import factors_of
from cnot_core.pauli import CliffordFrame, Pauli, X, Y, Z

Factors = Sequence[tuple[int, int]]  # a Pauli as (wire, letter) pairs

ENTANGLER_LETTERS = {"cx": (Z, X), "cy": (Z, Y), "cz": (Z, Z)}
_PAIR_ROTATIONS = {"rxx": (X, X), "ryy": (Y, Y), "rzz": (Z, Z), "rzx": (Z, X)}
_OTHER_CLIFFORDS = ("dcx", "ecr", "iswap")
_LETTERS_NEEDED = {Need.Z: (Z,), Need.X: (X,), Need.BOTH: (Z, X)}
_FIRST_LOOK = 256  # gates
_MOST_LOOKED_AT = 256  # wires, since a look takes time by their square
_GATE_KINDS = (Kind.CNOT, Kind.SWAP, Kind.STANDARD, Kind.ROTATION)


class Turn(NamedTuple):
    """exp(-i·angle/2·P), where P has a letter for each operand of a gate."""

    letters: tuple[int, ...]
    angle: Angle
    quarters: int | None  # if it is a Clifford gate


def turn_by(letters: tuple[int, ...], angle: Angle) -> Turn:
    eighths = angle.eighths()
    return Turn(letters, angle, None if eighths is None or eighths % 2 else eighths // 2)


def is_gate(operation: Operation) -> bool:
    return operation.kind in _GATE_KINDS and not operation.clbits


def needed(operation: Operation) -> list[tuple[int, int]]:
    """The letters of which an operation is a function."""
    operands = zip(operation.qubits, operation.needs, strict=True)
    return [(wire, letter) for wire, need in operands for letter in _LETTERS_NEEDED[need]]


class Fingerprints:
    """Without signs a Clifford rotation equals its inverse, so gates may come last to first."""

    def __init__(self, width: int) -> None:
        # Long enough for those of all wires to be independent, unless something is known.
        self._bits = partial(random.Random(0).getrandbits, 128 + 2 * min(width, _MOST_LOOKED_AT))
        self._prints = [self._letters(self._bits()) for _ in range(width)]
        self._turns: dict[tuple, tuple[tuple[list[Turn], Angle], object]] = {}

    def of(self, factors: Iterable[tuple[int, int]]) -> int:
        total = 0
        for wire, letter in factors:
            total ^= self._prints[wire][letter]
        return total

    def while_known(self, operations: Sequence[Operation], least: int) -> Iterator[int]:
        """Their positions, for a caller that follows each, until no Pauli on their wires is known.

        That is looked into ever more rarely, and not among the first `least`.
        """
        wires = set().union(*set(map(attrgetter("qubits"), operations)))
        start, end = 0, max(least, _FIRST_LOOK, 4 * len(wires))
        while start < len(operations):
            yield from range(start, min(end, len(operations)))
            if end < len(operations) and len(wires) <= _MOST_LOOKED_AT and self._is_blank(wires):
                return
            start, end = end, 2 * end

    def _is_blank(self, wires: Iterable[int]) -> bool:
        basis: dict[int, int] = {}  # by the highest bit
        for left in (self._prints[wire][letter] for wire in wires for letter in (Z, X)):
            while other := basis.get(left.bit_length()):
                left ^= other
            if not left:
                return False
            basis[left.bit_length()] = left
        return True

    def passes_cnot(self, control: int, target: int) -> bool:
        """A short cut: moves past it if neither of its letters is known, nor their product."""
        ours, theirs = self._prints[control][Z], self._prints[target][X]
        if not ours or not theirs or ours == theirs:
            return False
        self._entangle(control, Z, target, X)
        return True

    def learn(self, wire: int) -> None:
        """The wire holds a new qubit, whose Z is known."""
        self._prints[wire] = self._letters(0)

    def stamp(self, factors: Factors, stamp: int = 0) -> int:
        """For a gate that is a function of this Pauli. Give its stamp again to take it off."""
        stamp = stamp or self._bits()
        for wire, letter in factors:
            prints = self._prints[wire]
            prints[letter % 3 + 1] ^= stamp
            prints[(letter + 1) % 3 + 1] ^= stamp
        return stamp

    def turns_of(self, gate: Operation) -> tuple[list[Turn], Angle]:
        """A gate as rotations and a phase. It has none unless all are on all of its operands."""
        key = gate.kind, gate.name, *map(id, gate.params)
        if (known := self._turns.get(key)) is None:
            # The angles are kept, so that the ids stay theirs.
            known = self._turns[key] = _as_turns(gate), gate.params
        return known[0]

    def follow(self, operation: Operation, direction: int = 1) -> None:
        """Moves past any operation; backwards if `direction` is -1."""
        name, wires = operation.name, operation.qubits
        if not is_gate(operation):
            self._keep(operation)
        elif name in ENTANGLER_LETTERS:
            p, q = ENTANGLER_LETTERS[name]
            self._entangle(wires[0], p, wires[1], q)
        elif name == "h":
            self._hadamard(wires[0])
        elif name == "swap":
            self._swap(*wires)
        elif turns := self.turns_of(operation)[0]:
            for turn in turns[::direction]:
                self.turn(wires, turn)
        elif name in _OTHER_CLIFFORDS:
            for part in _parts_of(name)[::direction]:
                self.follow(part.relabelled(wires), direction)
        else:
            self._keep(operation)

    def turn(self, wires: Sequence[int], turn: Turn) -> None:
        factors = list(zip(wires, turn.letters, strict=True))
        if turn.quarters is None:
            self.stamp(factors)
        elif turn.quarters % 2 and (fingerprint := self.of(factors)):
            self.stamp(factors, fingerprint)  # what anticommutes with the axis gains it

    def _keep(self, operation: Operation) -> None:
        for factor in needed(operation):
            self.stamp([factor])

    def _entangle(self, a: int, p: int, b: int, q: int) -> None:
        ours, theirs = self._prints[a], self._prints[b]
        for prints, letter, gained in ((ours, p, theirs[q]), (theirs, q, ours[p])):
            prints[letter % 3 + 1] ^= gained
            prints[(letter + 1) % 3 + 1] ^= gained

    def _hadamard(self, wire: int) -> None:
        prints = self._prints[wire]
        prints[Z], prints[X] = prints[X], prints[Z]

    def _swap(self, a: int, b: int) -> None:
        self._prints[a], self._prints[b] = self._prints[b], self._prints[a]

    def _letters(self, z: int) -> list[int]:
        x = self._bits()
        return [0, z, x, z ^ x]


class Knowledge(Fingerprints):
    """Fingerprints with signs, for gates in their own order."""

    def __init__(self, width: int) -> None:
        super().__init__(width)
        self._frame, self._inputs = CliffordFrame(width), width

    def at_input(self, factors: Factors) -> Pauli:
        (wire, letter), *rest = factors
        product = self._frame.axis(wire, letter)
        for wire, letter in rest:
            product = product.times(self._frame.axis(wire, letter))
        return product

    def value(self, *factors: tuple[int, int]) -> int:
        """1 or -1 if the Pauli is known, else 0."""
        return 0 if self.of(factors) else self.at_input(factors).sign

    def reset(self, wire: int) -> None:
        """As a swap with one more input, which is |0⟩."""
        self.learn(wire)
        self._frame.z[wire], self._frame.x[wire] = (Pauli.on(self._inputs, p) for p in (Z, X))
        self._inputs += 1

    def turn(self, wires: Sequence[int], turn: Turn) -> None:
        super().turn(wires, turn)
        if turn.quarters and len(wires) == 1:
            self._frame.turn(wires[0], turn.letters[0], turn.quarters)
        elif turn.quarters:
            axis = self.at_input(list(zip(wires, turn.letters, strict=True)))
            for row in (self._frame.z, self._frame.x):
                for wire in wires:
                    row[wire] = row[wire].after_turn(axis, -turn.quarters)

    def _entangle(self, a: int, p: int, b: int, q: int) -> None:
        super()._entangle(a, p, b, q)
        self._frame.entangle(a, p, b, q)

    def _hadamard(self, wire: int) -> None:
        super()._hadamard(wire)
        z, x = self._frame.z, self._frame.x
        z[wire], x[wire] = x[wire], z[wire]

    def _swap(self, a: int, b: int) -> None:
        super()._swap(a, b)
        self._frame.swap(a, b)


def _as_turns(gate: Operation) -> tuple[list[Turn], Angle]:
    if gate.kind is Kind.ROTATION:
        return [turn_by(tuple(letter for _, letter in factors_of(gate)), *gate.params)], Angle()
    if gate.name in _PAIR_ROTATIONS:
        return [turn_by(_PAIR_ROTATIONS[gate.name], *gate.params)], Angle()
    if len(gate.qubits) > 1:
        return [], Angle()
    turns, phase = rotations_of(gate.name, [angle.as_read() for angle in gate.params])
    return [turn_by((letter,), angle) for letter, angle in turns], phase


@cache
def _parts_of(name: str) -> tuple[Operation, ...]:
    return decomposition(name).operations
