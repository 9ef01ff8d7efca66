"""Which terms are due. A run is a qubit's terms in a row with one letter there, so they commute."""

from collections.abc import Collection, Iterable, Sequence
from copy import copy
from typing import NamedTuple, Self

from cnot_core.network import Step
from cnot_core.pauli import X, Z

GROUND = -1  # the partner in a term on one qubit; its parity is 0


class Run(NamedTuple):
    letter: int
    gates: dict[int, tuple[int, ...]]  # by partner

    @property
    def partners(self) -> int:
        return len(self.gates) - (GROUND in self.gates)


def runs_of(terms: Iterable[Step], width: int) -> list[list[Run]]:
    runs: list[list[Run]] = [[] for _ in range(width)]
    for gate, pins in terms:
        partners = (pins[1][0], pins[0][0]) if pins[1:] else (GROUND,)
        for (qubit, letter), partner in zip(pins, partners, strict=True):
            own = runs[qubit]
            if not own or own[-1].letter != letter:
                own.append(Run(letter, {}))
            gates = own[-1].gates
            gates[partner] = (*gates.get(partner, ()), gate)
    return runs


class Agenda:
    """A term is due once it is in the current run of each of its qubits."""

    def __init__(self, terms: Sequence[Step], width: int) -> None:
        self.left = sum(len(term.pins) - 1 for term in terms)  # of those on two qubits
        self.letter = [0] * width + [Z]  # of each current run, or 0; the last is the ground's
        self.current: list[dict[int, tuple[int, ...]]] = [{} for _ in range(width)]
        self._runs, self._next = runs_of(terms, width), [0] * width
        for qubit in range(width):
            self._advance(qubit)

    def forked(self) -> Self:
        fork = copy(self)
        fork.letter, fork._next = self.letter[:], self._next[:]
        fork.current = [dict(gates) for gates in self.current]
        return fork

    def take(self, qubit: int, partner: int) -> tuple[tuple[int, ...], list[int]]:
        """The pair's gates that are due, and those of its qubits whose run they end."""
        gates, pair = self.current[qubit].get(partner, ()), [(qubit, partner)]
        if gates and partner != GROUND:
            gates = gates[: len(self.current[partner].get(qubit, ()))]
            self.left -= len(gates)
            pair.append((partner, qubit))
        ended = []
        for one, other in pair if gates else ():
            current = self.current[one]
            if rest := current.pop(other)[len(gates) :]:
                current[other] = rest
            elif not current:
                self._advance(one)
                ended.append(one)
        return gates, ended

    def partners(self, qubit: int) -> Iterable[int]:
        """In the terms that are due."""
        current = self.current
        return (other for other in current[qubit] if other != GROUND and qubit in current[other])

    def has_partners(self, qubit: int) -> bool:
        """In any term that is left."""
        runs = (Run(0, self.current[qubit]), *self._runs[qubit][self._next[qubit] :])
        return any(run.partners for run in runs)

    def pivot(self, qubit: int) -> int:
        """The letter about which the qubit must turn to get from this run to the next ones."""
        letter, later = self.letter[qubit], self._runs[qubit][self._next[qubit] :]
        paired = next((run.letter for run in later if run.partners), letter)
        if paired != letter:
            return paired ^ letter
        return later[0].letter if later else X if letter == Z else Z

    def order(self, qubits: Collection[int]) -> list[int]:
        """One in which each qubit finds most due with those after it, as in the QFT."""
        trial, due = self.forked(), {qubit: set[int]() for qubit in sorted(qubits)}

        def refresh(qubit: int) -> None:
            while trial.take(qubit, GROUND)[1]:
                pass
            for other in trial.partners(qubit) if qubit in due else ():
                if other in due:
                    due[qubit].add(other)
                    due[other].add(qubit)

        for qubit in due:
            refresh(qubit)
        order = []
        while due:
            order.append(first := max(due, key=lambda qubit: len(due[qubit])))
            for other in sorted(due.pop(first)):
                due[other].remove(first)
                for qubit in trial.take(first, other)[1]:
                    refresh(qubit)
        return order

    def _advance(self, qubit: int) -> None:
        runs, at = self._runs[qubit], self._next[qubit]
        letter, gates = runs[at] if at < len(runs) else (0, {})
        self.letter[qubit], self.current[qubit], self._next[qubit] = letter, dict(gates), at + 1
