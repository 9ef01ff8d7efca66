"""How good a circuit in a device's gates is."""

import math
from collections import Counter
from itertools import chain
from typing import Any, NamedTuple

from qiskit.circuit import QuantumCircuit

from cnot_core.circuit.operations import Circuit, flattened
from cnot_core.device import loss_of
from cnot_core.estimate import estimate
from plan_cnot.formats.qiskit_circuits import from_qiskit
from plan_cnot.qiskit_plugin.constraints import Constraints, Edge

_NO_GATES = ("barrier", "break_loop", "continue_loop")


class Score(NamedTuple):
    two_qubit_gates: int
    dead_gates: Counter[Edge]
    # Both are -ln(the probability of success), and None without error rates.
    instruction_loss: float | None = None  # by the target's own figure for each instruction
    loss: float | None = None  # by our estimate, which counts waiting too
    is_refused: bool = False  # by the device, for a reason that Qiskit does not check

    def beats(self, rival: "Score") -> bool:
        """It is better by some measure, and worse by none. Error rates outweigh the count."""
        if self.is_refused != rival.is_refused:
            return rival.is_refused
        if self.dead_gates - rival.dead_gates:
            return False
        pairs = list(zip(self._measures(), rival._measures(), strict=True))
        return all(a <= b for a, b in pairs) and any(a < b for a, b in pairs)

    def facts(self) -> dict[str, Any]:
        chance = {} if self.loss is None else {"success_probability": math.exp(-self.loss)}
        return {"two_qubit_gates": self.two_qubit_gates, **chance}

    def _measures(self) -> list[float]:
        losses = [loss for loss in (self.instruction_loss, self.loss) if loss is not None]
        return losses or [self.two_qubit_gates]


def score_of(built: QuantumCircuit, constraints: Constraints) -> Score:
    circuit, errors, device = from_qiskit(built), constraints.errors, constraints.device
    by_edge = gates_by_edge(circuit)
    dead = Counter({edge: by_edge[edge] for edge in constraints.dead_edges.intersection(by_edge)})
    plain = loss = None
    if any(error < 1 for error in errors.values()):
        steps = (flattened([op]) if op.body else [op] for op in circuit.operations)
        loss = plain = math.fsum(
            loss_of(errors.get((op.name, op.qubits)) or errors.get((op.name, None), 0))
            for op in chain.from_iterable(steps)
        )
        loss = estimate(circuit.operations, device).loss if device else loss
    return Score(by_edge.total(), dead, plain, loss, constraints.refuses(circuit))


def gates_by_edge(circuit: Circuit) -> Counter[Edge]:
    """A swap counts three times, and a block once."""
    gates = (op for op in flattened(circuit.operations) if op.name not in _NO_GATES)
    return Counter(Edge(op.qubits) for op in gates if len(op.qubits) == 2)
