"""All that is known about a finished run. The summary and both reports are views of it."""

from dataclasses import dataclass

from cnot_core.circuit.measures import Measures
from cnot_core.circuit.operations import Circuit
from cnot_core.plan import Block, Layout
from cnot_core.task import Task
from plan_cnot.settings import Settings


@dataclass(frozen=True, kw_only=True)
class Record:
    name: str  # of the input
    settings: Settings
    task: Task
    scope: str  # "whole", "slices" or "matrix"
    source: Circuit | None  # what the result is judged against; None for a matrix
    circuit: Circuit
    qasm: str | None  # the very text that was verified; None if the input came from Qiskit
    initial_layout: Layout
    final_layout: Layout
    before: Measures | None  # of `source`
    after: Measures
    unexpanded: Measures | None = None  # of the input, if `source` is its expansion
    expandable: int = 0  # gates that --expand would have opened
    blocks: tuple[Block, ...]
    history: tuple[tuple[float, int], ...]  # (seconds, the best cost by then)
    seconds: float
    interrupted: bool
    warnings: tuple[str, ...] = ()

    @property
    def optimal(self) -> bool:
        return all(block.after == block.lower_bound for block in self.blocks)

    @property
    def proof_covers(self) -> str:
        """The circuits over which the blocks' lower bounds hold."""
        if self.scope == "slices":
            return "for this slicing, on each slice's qubits"
        wires = {qubit for block in self.blocks for qubit in block.qubits}
        where = f"on {len(wires)} qubits"
        if self.scope == "matrix":
            return f"among CNOT circuits {where}"
        return f"among circuits {where} that keep the other gates"
