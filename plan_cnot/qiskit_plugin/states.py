"""A circuit inside the transpiler, with the properties that hold its layouts."""

import copy
from collections.abc import Callable, Sequence
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PassManagerState, PropertySet, WorkflowStatus
from qiskit.transpiler import Layout, PassManager


class State(NamedTuple):
    dag: DAGCircuit
    properties: PropertySet

    @property
    def circuit(self) -> QuantumCircuit:
        return dag_to_circuit(self.dag, copy_operations=False)

    def after(self, passes: PassManager, callback: Callable | None = None) -> "State":
        """This one is not changed."""
        state = PassManagerState(WorkflowStatus(), self._copied_properties())
        dag, state = passes.to_flow_controller().execute(copy.deepcopy(self.dag), state, callback)
        return State(dag, state.property_set)

    def replaced_by(self, dag: DAGCircuit, initial: Sequence[int], final: Sequence[int]) -> "State":
        """The user's qubit i, or ancilla, starts on wire `initial[i]` and ends on `final[i]`."""
        properties = self._copied_properties()
        # `final` takes in the swaps that Qiskit has elided, which must not be applied twice.
        for key in ("virtual_permutation_layout", "final_layout", "post_layout"):
            properties.pop(key, None)
        if properties["layout"] is not None:
            indices = properties["original_qubit_indices"]
            properties["layout"] = Layout({qubit: initial[i] for qubit, i in indices.items()})
        if list(initial) != list(final):
            starts = (dag.qubits[wire] for wire in initial)
            properties["final_layout"] = Layout(dict(zip(starts, final, strict=True)))
        return State(dag, properties)

    def _copied_properties(self) -> PropertySet:
        return PropertySet({key: copy.copy(value) for key, value in self.properties.items()})
