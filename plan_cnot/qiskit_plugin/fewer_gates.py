"""The choice between Qiskit's optimization stage alone, and that stage after planning."""

import copy
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PassManagerState, PropertySet, WorkflowStatus
from qiskit.transpiler import PassManager
from qiskit.transpiler.basepasses import TransformationPass

from plan_cnot.qiskit_plugin.device import two_qubit_gates
from plan_cnot.qiskit_plugin.history import History
from plan_cnot.qiskit_plugin.passes import PlanCnotPass, warn_of_fallback

# Qiskit takes a fidelity of 1 - 1e-9 for exact, which lets a matrix's entries be this far out.
_QISKITS_ROUNDING = 1e-4


class _State(NamedTuple):
    dag: DAGCircuit
    properties: PropertySet

    @property
    def circuit(self) -> QuantumCircuit:
        return dag_to_circuit(self.dag, copy_operations=False)


class FewerGates(TransformationPass):
    """Ours wins only if it is verified, has fewer two-qubit gates, and no more on a dead edge.

    `alone` and `afterwards` are each Qiskit's stage. `lossy` says that it may approximate.
    """

    def __init__(
        self, planning: PlanCnotPass, alone: PassManager, afterwards: PassManager, *, lossy: bool
    ) -> None:
        super().__init__()
        self._planning, self._alone, self._afterwards = planning, alone, afterwards
        self._device, self._lossy = planning.device, lossy

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        given = _State(dag, self.property_set)
        best = _after(self._alone, given)
        try:
            best = next(self._winners(given, best.circuit), best)
        except Exception as error:
            warn_of_fallback(error)
        # Passes also delete keys, such as a permutation that they have folded into the layout.
        self.property_set.clear()
        self.property_set.update(best.properties)
        return best.dag

    def _winners(self, given: _State, rival: QuantumCircuit) -> Iterator[_State]:
        """The best first."""

        def wins(state: _State) -> bool:
            fewer = two_qubit_gates(circuit := state.circuit) < two_qubit_gates(rival)
            return fewer and not self._device.adds_dead_gates(circuit, rival)

        planned = _after(PassManager([self._planning]), given)  # which verifies its own result
        history = History()

        def note(
            task: Any, passmanager_ir: DAGCircuit, property_set: PropertySet, **_: Any
        ) -> None:
            if task.is_transformation_pass:
                history.add_dag(passmanager_ir, property_set)

        try:
            history.add_dag(*planned)
            polished = _after(self._afterwards, planned, note)
            if wins(polished):
                history.add_dag(*polished)
                history.verify(_QISKITS_ROUNDING, lossy=self._lossy)
                self._device.check_fit(polished.dag, planned.dag)
                yield polished
        except Exception as error:
            warn_of_fallback(error, "could not use Qiskit's optimization after its own")
        if wins(planned):
            yield planned


def _after(passes: PassManager, given: _State, callback: Callable | None = None) -> _State:
    """`given` is not changed."""
    properties = PropertySet({key: copy.copy(value) for key, value in given.properties.items()})
    state = PassManagerState(WorkflowStatus(), properties)
    dag, state = passes.to_flow_controller().execute(copy.deepcopy(given.dag), state, callback)
    return _State(dag, state.property_set)
