"""What a file's declarations mean beside its operations, and whether two files agree on that."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Declared(NamedTuple):
    """A global classical name."""

    meaning: str  # a digest of its type and first value
    wires: tuple[int, int] | None  # the first, and how many
    is_bits: bool = False
    is_result: bool = False  # it can be seen after the run, whether or not any operation uses it
    is_worked_out: bool = False  # a constant whose value stands wherever it is used


@dataclass
class Interface:
    qubits: list[str] = field(default_factory=list)  # the registers, in order
    classical: dict[str, Declared] = field(default_factory=dict)
    pragmas: list[list[str]] = field(default_factory=list)
    has_unknown_constants: bool = False  # their symbols are not free to take any value

    def disagreement(self, other: "Interface") -> str | None:
        """Why the same operations might not mean the same in both files."""
        shared = set(self.qubits).intersection(other.qubits)
        if [n for n in self.qubits if n in shared] != [n for n in other.qubits if n in shared]:
            return "they declare their quantum registers in different orders"
        if self.pragmas != other.pragmas:
            return "their pragmas differ"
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
