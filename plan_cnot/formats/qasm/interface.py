"""What a file's declarations mean beside its operations, and whether two files agree on that."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from plan_cnot.formats.qasm.text import tokens


class Declared(NamedTuple):
    """A global classical name."""

    meaning: str  # a digest of its type and first value
    wires: tuple[int, int] | None  # the first, and how many
    is_bits: bool = False
    is_result: bool = False  # it can be seen after the run, whether or not any operation uses it
    is_worked_out: bool = False  # a constant whose value stands wherever it is used


class Readout(NamedTuple):
    """A result that Braket is asked for. It is taken after all gates, wherever it stands."""

    pieces: tuple[str, ...]  # of its line, around the qubits
    qubits: tuple[int, ...]
    of_all: bool  # it takes every qubit, in the order of the wires

    def meaning(self, final: Sequence[int] = ()) -> tuple:
        """Once each wire's qubit has moved to its place in `final`."""
        moved = [(wire, end) for wire, end in enumerate(final) if wire != end and self.of_all]
        wires = [final[qubit] if qubit < len(final) else qubit for qubit in self.qubits]
        return [*map(tokens, self.pieces)], wires, moved


@dataclass
class Interface:
    qubits: list[str] = field(default_factory=list)  # the registers, in order
    classical: dict[str, Declared] = field(default_factory=dict)
    pragmas: list[list[str]] = field(default_factory=list)
    readouts: list[Readout] = field(default_factory=list)
    # Of Braket's programs, the qubits acted on: its results count no others.
    counted: frozenset[int] = frozenset()
    has_unknown_constants: bool = False  # their symbols are not free to take any value

    def counted_wires(self, final: Sequence[int]) -> set[int]:
        return {final[qubit] if qubit < len(final) else qubit for qubit in self.counted}

    @property
    def reads_all(self) -> bool:
        return any(readout.of_all for readout in self.readouts)

    def disagreement(self, other: "Interface", final: Sequence[int] = ()) -> str | None:
        """Why the same operations might not mean the same in both files.

        `final` says on which of the other's wires each of ours ends.
        """
        shared = set(self.qubits).intersection(other.qubits)
        if [n for n in self.qubits if n in shared] != [n for n in other.qubits if n in shared]:
            return "they declare their quantum registers in different orders"
        if self.pragmas != other.pragmas:
            return "their pragmas differ"
        if [r.meaning(final) for r in self.readouts] != [r.meaning() for r in other.readouts]:
            return "they ask for different results"
        if self.reads_all and self.counted_wires(final) != other.counted:
            return "they ask for a result on all the qubits that they act on, which differ"
        for name, either in (self.classical | other.classical).items():
            ours, theirs = self.classical.get(name), other.classical.get(name)
            if not (ours and theirs):
                # One that has a wire also shifts those of the bits after it.
                if either.is_result or (either.wires and not either.is_bits):
                    return f"only one of them declares {name!r}"
            elif ours.meaning != theirs.meaning:
                if not (ours.is_worked_out and theirs.is_worked_out):
                    return f"they give {name!r} different types or values"
            elif ours.wires != theirs.wires:
                return f"they declare {name!r} in different places"
        return None
