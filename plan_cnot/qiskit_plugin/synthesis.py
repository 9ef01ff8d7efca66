"""Synthesis of a LinearFunction: `HLSConfig(linear_function=["plan_cnot"])`."""

from collections.abc import Sequence
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import LinearFunction
from qiskit.transpiler import CouplingMap, Target
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin

import plan_cnot
from plan_cnot.qiskit_plugin.passes import two_way_graph

# Qiskit adds options of its own to the user's.
_OPTIONS = ("engine", "heuristic", "metric", "time_limit", "memory_limit", "jobs", "seed")


class PlanCnotSynthesis(HighLevelSynthesisPlugin):
    """Once its qubits are placed, the circuit keeps to the edges among them if they suffice."""

    def run(
        self,
        high_level_object: Any,
        coupling_map: CouplingMap | None = None,
        target: Target | None = None,
        qubits: Sequence[int] | None = None,
        **options: Any,
    ) -> QuantumCircuit | None:
        if not isinstance(high_level_object, LinearFunction):
            return None
        if coupling_map is None and target is not None:
            coupling_map = target.build_coupling_map()
        graph = two_way_graph(coupling_map, qubits) if qubits else None
        chosen = {key: options[key] for key in _OPTIONS if key in options}
        chosen.setdefault("heuristic", True)
        try:
            return plan_cnot.synthesize(high_level_object.linear, coupling=graph, **chosen).circuit
        except plan_cnot.NoPlanError:
            if graph is None:
                raise
            return self.run(high_level_object, **options)  # and routing does the rest
