"""The links of the chain by which `compile` gets from its input to its result.

Each holds the circuit that it leads to, and what its check needs beside the circuit before it.
"""

from typing import NamedTuple

from cnot_core.circuit.edits import Edits
from cnot_core.circuit.operations import Circuit
from cnot_core.circuit.rewriting import Resynthesis


class Moved(NamedTuple):
    """Rotations were moved and merged, among other Cliffords.

    What started on wire i now starts on `initial[i]`, and what ended there ends on `final[i]`.
    """

    circuit: Circuit
    initial: tuple[int, ...]
    final: tuple[int, ...]
    uses_zeros: bool = False  # it does the same only to the states that the user named


class Pruning(NamedTuple):
    circuit: Circuit
    edits: Edits


class Split(NamedTuple):
    """A condition on several gates became one on each, which can be routed."""

    circuit: Circuit


class Rebuilt(NamedTuple):
    """Blocks on two qubits were resynthesized."""

    resynthesis: Resynthesis
    permute: bool

    @property
    def circuit(self) -> Circuit:
        return self.resynthesis.circuit


Link = Moved | Pruning | Split | Rebuilt
