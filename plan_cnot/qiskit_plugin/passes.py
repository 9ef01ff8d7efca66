"""The transpiler pass."""

from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import CouplingMap, Layout, PassManager, Target, TranspilerError
from qiskit.transpiler.basepasses import TransformationPass
from qiskit.transpiler.passes import GateDirection, Optimize1qGatesDecomposition
from qiskit.transpiler.preset_passmanagers.common import generate_translation_passmanager

import plan_cnot

_ROTATIONS = {"rx", "ry", "rz", "r", "p", "u", "u1", "u2", "u3"}


class PlanCnotPass(TransformationPass):
    """Replans a circuit's CX, CZ, ECR and swap gates, and keeps the result if it has fewer.

    Args:
        target: the device. The circuit must be on its edges, and the result is in its gates.
        coupling_map: the edges, where there is no target.
        basis_gates: the result's gates, where there is no target.
        permute: outputs may end on other wires, which is recorded in the circuit's layout.
        options: for `plan_cnot.optimize`, such as `time_limit`, `seed` and `jobs`.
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
        super().__init__()
        if refused := {"coupling", "directed", "route"}.intersection(options):
            raise TranspilerError(f"PlanCnotPass does not take {min(refused)!r}")
        # Qiskit stands in a target without gates where it was given only edges.
        self._target = target if target is not None and target.operation_names else None
        self._edges = self._target.build_coupling_map() if self._target else coupling_map
        self._basis = basis_gates
        # A basis such as Clifford+T could not spell the rotations that we would make.
        names = self._target.operation_names if self._target else basis_gates
        self._may_rotate = not names or not _ROTATIONS.isdisjoint(names)
        self._options: dict[str, Any] = {
            "merge_rotations": self._may_rotate,
            "heuristic": True,
            "permute": permute,
            **options,
        }

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        from plan_cnot.formats.qiskit_circuits import from_qiskit, to_qiskit
        from plan_cnot.passes.recovery import recovered

        circuit = dag_to_circuit(dag, copy_operations=False)
        if not (before := two_qubit_gates(circuit)):
            return dag
        if self._may_rotate:
            circuit = to_qiskit(recovered(from_qiskit(circuit)))
        try:
            coupling = two_way_graph(self._edges, range(circuit.num_qubits))
            result = plan_cnot.optimize(circuit, coupling=coupling, **self._options)
        except plan_cnot.InputError as error:
            raise TranspilerError(str(error)) from error
        native = self._translation().run(result.circuit)
        if two_qubit_gates(native) >= before:
            return dag
        if list(result.final_layout) != sorted(result.final_layout):
            self._record(Layout(dict(zip(dag.qubits, result.final_layout, strict=True))), dag)
        return circuit_to_dag(native, copy_operations=False)

    def _translation(self) -> PassManager:
        if self._target is None and not self._basis:
            return PassManager([GateDirection(self._edges)] if self._edges else [])
        manager = generate_translation_passmanager(
            self._target, self._basis, coupling_map=self._edges, qubits_initially_zero=False
        )
        manager.append(Optimize1qGatesDecomposition(self._basis, self._target))
        return manager

    def _record(self, moved: Layout, dag: DAGCircuit) -> None:
        """As a routing pass does."""
        earlier = self.property_set["final_layout"]
        self.property_set["final_layout"] = earlier.compose(moved, dag.qubits) if earlier else moved


def two_way_graph(edges: CouplingMap | None, wires: Any) -> Any:
    """The graph on `wires`. Translation turns a gate round with one-qubit gates alone."""
    from plan_cnot.formats.couplings import as_coupling

    if edges is None:
        return None
    if max(wires) >= edges.size():
        raise TranspilerError("the circuit has more qubits than the device")
    return as_coupling(edges).restricted_to(wires)


def two_qubit_gates(circuit: QuantumCircuit) -> int:
    """A swap counts three times, and a block once."""
    count = 0
    for item in circuit.data:
        if item.is_control_flow():
            count += sum(map(two_qubit_gates, item.operation.blocks))
        elif len(item.qubits) == 2 and not item.is_directive():
            count += 3 if item.name == "swap" else 1
    return count
