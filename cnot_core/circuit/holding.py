"""Stand-ins for operations that must stay as given. To every pass and check they are opaque."""

from collections.abc import Hashable
from dataclasses import dataclass

from cnot_core.circuit.branches import Replacements
from cnot_core.circuit.operations import Kind, Need, Operation


@dataclass(frozen=True)
class Held:
    """The source of a stand-in."""

    operation: Operation  # on positions in the stand-in's qubits, and on no line
    size: int = 0  # of the stand-in's body, which only tells which qubits it joins

    def outline(self) -> tuple[Hashable, list[int]]:
        return self.operation, [self.size]

    def rewritten(self, replacements: Replacements) -> "Held":
        assert all(new is None for new in replacements), "its body has nothing to rewrite"
        return self


# Only keeps two measurements in order, and goes when the stand-ins do.
FENCE = Operation(Kind.BARRIER, "barrier", (0, 1), (Need.BOTH,) * 2, source="fence")
