"""How good a circuit in a device's gates is."""

import math
from collections import Counter
from typing import Any, NamedTuple

from qiskit.circuit import QuantumCircuit

from cnot_core.device import loss_of
from plan_cnot.compiler.passes.finishing import estimate_on
from plan_cnot.formats.qiskit_circuits import from_qiskit
from plan_cnot.qiskit_plugin.device import Device, Edge, gates_by_edge, instructions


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


def score_of(circuit: QuantumCircuit, device: Device) -> Score:
    by_edge = gates_by_edge(circuit)
    dead = Counter({edge: by_edge[edge] for edge in device.dead_edges.intersection(by_edge)})
    is_refused = device.refuses(circuit)
    if not device.has_error_rates:
        return Score(by_edge.total(), dead, is_refused=is_refused)
    uses = instructions(circuit).items()
    loss = plain = math.fsum(n * loss_of(device.error_of(*instruction)) for instruction, n in uses)
    if device.native:
        loss = estimate_on(device.native, from_qiskit(circuit)).loss
    return Score(by_edge.total(), dead, plain, loss, is_refused)
