"""The transpiler pass."""

import warnings
from typing import Any

from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PropertySet
from qiskit.transpiler import CouplingMap, Layout, Target, TranspilerError
from qiskit.transpiler.basepasses import TransformationPass

import plan_cnot
from plan_cnot.qiskit_plugin.options import options_of, refusal


class PlanCnotPass(TransformationPass):
    """Replans a circuit's CX, CZ, ECR and swap gates, and keeps the result if it has fewer.

    The result is verified, in native gates and with its layout. If that fails, or anything
    unexpected happens, the pass warns and returns its input.

    Args:
        target: the device. The circuit must be on its edges, and the result is in its gates.
        coupling_map: the edges, where there is no target.
        basis_gates: the result's gates, where there is no target.
        permute: outputs may end on other wires, which is recorded in the circuit's layout.
        options: for `plan_cnot.optimize`, such as `time_limit`, `seed` and `jobs`.

    Raises:
        TranspilerError: an option is unknown or its value is bad; or, when the pass runs, the
            circuit is one that `plan_cnot.optimize` refuses.
    """

    def __init__(
        self,
        target: Target | None = None,
        *,
        coupling_map: CouplingMap | None = None,
        basis_gates: list[str] | None = None,
        permute: bool = False,
        **options: Any,
    ) -> None:
        from plan_cnot.qiskit_plugin.constraints import Constraints

        super().__init__()
        self.constraints = Constraints(target, coupling_map, basis_gates)
        self._options: dict[str, Any] = {
            "merge_rotations": self.constraints.has_rotations,
            "heuristic": True,
            "permute": permute,
            **options,
        }
        _check_options(self._options)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        try:
            return self._shortened(dag)
        except plan_cnot.InputError as error:
            raise TranspilerError(str(error)) from error
        except Exception as error:
            warn_of_fallback(error)
            return dag

    def _shortened(self, dag: DAGCircuit) -> DAGCircuit:
        from cnot_core.processes.forks import keep_qiskit_off_lost_threads
        from plan_cnot.qiskit_plugin.history import History, layouts_of
        from plan_cnot.qiskit_plugin.replanning import replanned

        keep_qiskit_off_lost_threads()
        circuit = dag_to_circuit(dag, copy_operations=False)
        found = replanned(circuit, self.constraints, self._options)
        if found is None:
            return dag
        result = circuit_to_dag(found.native, copy_operations=False)
        properties = PropertySet(self.property_set)
        if list(found.moved) != sorted(found.moved):  # recorded as a routing pass does
            moved = Layout(dict(zip(dag.qubits, found.moved, strict=True)))
            earlier = properties["final_layout"]
            properties["final_layout"] = earlier.compose(moved, dag.qubits) if earlier else moved
        history = History()
        for version in (circuit, found.recovered):
            history.add(version, layouts_of(dag, self.property_set))
        history.add(found.planned, layouts_of(result, properties))
        history.add_dag(result, properties)
        history.verify()
        self.constraints.check_fit(result, dag)
        self.property_set.update(properties)
        return result


def warn_of_fallback(error: Exception, what: str = "left this circuit to Qiskit") -> str:
    """Gives the reason. Our own errors and Qiskit's explain themselves; any other is a bug."""
    if isinstance(error, plan_cnot.PlanCnotError | TranspilerError):
        reason = getattr(error, "message", error)
    else:
        reason = f"{type(error).__name__}: {error}. Please report this bug."
    warnings.warn(f"plan-cnot {what}: {reason}", stacklevel=2)
    return str(reason)


def _check_options(options: dict[str, Any]) -> None:
    from plan_cnot.run.settings import OptimizeSettings

    known = options_of(plan_cnot.optimize, but=("coupling", "directed", "route"))
    if unknown := set(options).difference(known):
        raise TranspilerError(refusal("PlanCnotPass", min(unknown), known))
    try:
        OptimizeSettings.among(options)
    except plan_cnot.InputError as error:
        raise TranspilerError(str(error)) from error
