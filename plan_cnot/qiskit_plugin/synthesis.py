"""Synthesis of a LinearFunction: `HLSConfig(linear_function=["plan_cnot"])`."""

import math
import warnings
from collections.abc import Sequence
from difflib import get_close_matches
from itertools import permutations
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import LinearFunction
from qiskit.transpiler import CouplingMap, Target
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin

import plan_cnot
from plan_cnot.qiskit_plugin.options import options_of, refusal
from plan_cnot.qiskit_plugin.passes import warn_of_fallback

_NAME = "plan-cnot's synthesis"
_NOT_OPTIONS = ("permute", "coupling", "directed", "route", "expand")
_ADDED_BY_QISKIT = (
    "hls_data",
    "input_qubits",
    "num_clean_ancillas",
    "num_dirty_ancillas",
    "optimization_level",
    "optimization_metric",
    "qubit_tracker",
)


class PlanCnotSynthesis(HighLevelSynthesisPlugin):
    """Once its qubits are placed, the circuit keeps to the live edges among them if they suffice.

    On anything unexpected it warns and returns None, which leaves the function to Qiskit.
    """

    def run(
        self,
        high_level_object: Any,
        coupling_map: CouplingMap | None = None,
        target: Target | None = None,
        qubits: Sequence[int] | None = None,
        **options: Any,
    ) -> QuantumCircuit | None:
        from plan_cnot.qiskit_plugin.constraints import Constraints

        if not isinstance(high_level_object, LinearFunction):
            return None
        chosen = _chosen(options)
        matrix = high_level_object.linear
        try:
            constraints = Constraints(target, coupling_map)
            if not qubits or (graph := constraints.graph(qubits)) is None:
                return _verified_circuit(matrix, None, chosen)
            try:
                return _verified_circuit(matrix, graph, chosen)
            except plan_cnot.NoPlanError:  # routing does the rest
                wider = constraints.live(qubits, permutations(range(len(qubits)), 2))
                is_complete = len(wider.arcs) == math.perm(len(qubits), 2)
                return _verified_circuit(matrix, None if is_complete else wider, chosen)
        except plan_cnot.InputError:
            raise
        except Exception as error:
            warn_of_fallback(error)
            return None


def _chosen(options: dict[str, Any]) -> dict[str, Any]:
    """A later Qiskit may add options of its own, so only those that look like ours are refused."""
    from plan_cnot.run.settings import OptimizeSettings

    known = options_of(plan_cnot.synthesize, but=_NOT_OPTIONS)
    for option in sorted(set(options).difference(known, _ADDED_BY_QISKIT)):
        if option in _NOT_OPTIONS or get_close_matches(option, known, cutoff=0.7):
            raise plan_cnot.InputError(refusal(_NAME, option, known))
        warnings.warn(f"{_NAME} ignores the option {option!r}", stacklevel=1)
    chosen = {"heuristic": True} | {key: options[key] for key in known if key in options}
    OptimizeSettings.among(chosen)
    return chosen


def _verified_circuit(matrix: Any, graph: Any, options: dict[str, Any]) -> QuantumCircuit:
    from cnot_core.task import MatrixTask
    from plan_cnot.verify.results import check_matrix_result

    circuit = plan_cnot.synthesize(matrix, coupling=graph, **options).circuit
    if circuit.num_qubits != len(matrix) or set(circuit.count_ops()) - {"cx"}:
        raise plan_cnot.EngineError("a result failed verification: it is not a CNOT circuit")
    rows = tuple(sum(1 << int(column) for column in row.nonzero()[0]) for row in matrix)
    cnots = ([circuit.find_bit(qubit).index for qubit in item.qubits] for item in circuit.data)
    check_matrix_result(MatrixTask(rows, coupling=graph), cnots, range(len(rows)))
    return circuit
