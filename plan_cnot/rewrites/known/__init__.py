"""Takes out what does nothing to known states, and phases that final measurements hide."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from cnot_core.circuit.edits import Edits
from cnot_core.circuit.operations import Circuit
from plan_cnot.rewrites.known.backward import hidden_phases
from plan_cnot.rewrites.known.forward import simplified
from plan_cnot.rewrites.known.zeros import Zero, zero_qubits

__all__ = ["Pruned", "Zero", "pruned", "zero_qubits"]


class Pruned(NamedTuple):
    circuit: Circuit
    edits: Edits  # for `verify.pruning.check_pruned`


def pruned(circuit: Circuit, zero: Collection[int] = ()) -> Pruned:
    """The same on every state whose `zero` qubits are |0⟩, with its global phase.

    Only the phase that each outcome of the final measurements has may change.
    """
    operations, phase, edits = simplified(circuit, zero)
    hidden = hidden_phases(operations, circuit.width)
    if edits or hidden:
        kept = tuple(op for position, op in enumerate(operations) if position not in hidden)
        circuit = replace(circuit, operations=kept, phase=phase)
    return Pruned(circuit, Edits(edits, hidden))
