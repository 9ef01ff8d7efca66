"""Follows CNOTs among parities of two qubits, and places each term as soon as it can be."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import Self

from cnot_core.network import ENTANGLER, Step
from cnot_core.pauli import X, Z
from planning.routing.dense.agenda import GROUND, Agenda
from planning.routing.dense.terms import TURN

Cnots = Iterable[tuple[int, int]]  # (control, target)
Letters = list[int]  # for each letter of a qubit, that of its wire


class Loom:
    """Each wire holds an edge of a tree on the qubits and the ground: the product of their axes.

    A CNOT between edges that meet slides the target along the control. A qubit's pivot, which
    anticommutes with its axis, is spread over the wires of its edges. So a leaf can be rotated
    about its pivot, and take its third letter as its axis. A leaf on the ground is alone on its
    wire, and can do anything.
    """

    def __init__(
        self, agenda: Agenda, wire_of: Mapping[int, int], letters: Sequence[Letters]
    ) -> None:
        self.agenda, self.steps = agenda, list[Step]()
        self.edge = {wire: frozenset((qubit, GROUND)) for qubit, wire in wire_of.items()}
        self._wires = {GROUND: set(self.edge)} | {q: {wire} for q, wire in wire_of.items()}
        self._axis = dict.fromkeys(self._wires, Z)
        self._pivot = dict.fromkeys(wire_of, X)
        # The letters of each wire that stand for its edge, and for its share of the pivots.
        self._z = {wire: letters[q][self._axis[q]] for q, wire in wire_of.items()}
        self._x = {wire: letters[q][self._pivot[q]] for q, wire in wire_of.items()}
        self._settle(list(wire_of))

    def forked(self) -> Self:
        fork = copy(self)
        fork.agenda, fork.steps = self.agenda.forked(), self.steps[:]
        fork._wires = {qubit: set(wires) for qubit, wires in self._wires.items()}
        for name in ("edge", "_axis", "_pivot", "_z", "_x"):
            setattr(fork, name, dict(getattr(self, name)))
        return fork

    def follow(self, cnots: Cnots) -> None:
        edge, wires = self.edge, self._wires
        for control, target in cnots:
            pins = (control, self._z[control]), (target, self._x[target])
            self.steps.append(Step(ENTANGLER, pins))
            edge[target] ^= edge[control]
            freed: list[int] = []
            for qubit in edge[control]:
                if target not in (own := wires[qubit]):
                    own.add(target)
                    freed += edge[target] if qubit == GROUND else ()
                else:
                    own.remove(target)
                    freed += [qubit] * (len(own) == 1)
            if changed := freed + self._place(target):
                self._settle(changed)

    def qubit_on(self, wire: int) -> int:
        """Of a wire on which it is alone."""
        return max(self.edge[wire])

    def letters_on(self, wire: int) -> Letters:
        qubit, z, x = self.qubit_on(wire), self._z[wire], self._x[wire]
        letters = [0, z ^ x, z ^ x, z ^ x]
        letters[self._axis[qubit]], letters[self._pivot[qubit]] = z, x
        return letters

    def _place(self, wire: int) -> list[int]:
        """The terms that are due on its edge. Gives the qubits whose run they end."""
        if len(edge := self.edge[wire]) > 2:  # for a moment, in a shortcut
            return []
        (a, b), letter = edge, self.agenda.letter
        if self._axis[a] != letter[a] or self._axis[b] != letter[b]:
            return []
        gates, ended = self.agenda.take(*(b, a) if a == GROUND else (a, b))
        for gate in gates:
            if gate == TURN:
                self._x[wire] ^= self._z[wire]
            else:
                self.steps.append(Step(gate, ((wire, self._z[wire]),)))
        return ended

    def _settle(self, qubits: list[int]) -> None:
        while qubits:
            qubit = qubits.pop()
            if qubit == GROUND or not (letter := self.agenda.letter[qubit]):
                continue
            wires = self._wires[qubit]
            if len(wires) == 1:
                (wire,) = wires
                if self.edge[wire] == {qubit, GROUND}:
                    letters, pivot = self.letters_on(wire), self.agenda.pivot(qubit)
                    self._z[wire], self._x[wire] = letters[letter], letters[pivot]
                    self._axis[qubit], self._pivot[qubit] = letter, pivot
                elif letter == self._pivot[qubit]:
                    gates, ended = self.agenda.take(qubit, GROUND)
                    self.steps += [Step(gate, ((wire, self._x[wire]),)) for gate in gates]
                    qubits += ended
                elif letter != self._axis[qubit]:
                    self._z[wire] ^= self._x[wire]
                    self._axis[qubit] = letter
            for wire in sorted(wires):
                qubits += self._place(wire)
