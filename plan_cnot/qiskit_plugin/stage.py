"""The optimization stage: `transpile(..., optimization_method="plan_cnot")`."""

import copy
import os

from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PassManagerState, PropertySet, WorkflowStatus
from qiskit.transpiler import PassManager, PassManagerConfig, TranspilerError
from qiskit.transpiler.basepasses import TransformationPass
from qiskit.transpiler.preset_passmanagers.plugin import (
    PassManagerStagePlugin,
    PassManagerStagePluginManager,
)

from plan_cnot.qiskit_plugin.passes import PlanCnotPass, two_qubit_gates

TIME_LIMIT_VARIABLE = "PLAN_CNOT_TIME_LIMIT"  # `transpile` passes no options to a stage


class PlanCnotStage(PassManagerStagePlugin):
    """Qiskit's own stage, with planning before it if that ends in fewer two-qubit gates."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        config = pass_manager_config

        def qiskits_stage() -> PassManager:
            stages = PassManagerStagePluginManager()
            stage = stages.get_passmanager_stage(
                "optimization", "default", config, optimization_level
            )
            return stage or PassManager()

        planning = PlanCnotPass(
            config.target,
            coupling_map=config.coupling_map,
            basis_gates=config.basis_gates,
            permute=config.routing_method != "none",  # by which Qiskit means "move no qubit"
            seed=abs(config.seed_transpiler or 0),
            time_limit=_time_limit(),
        )
        return PassManager(
            [FewestGates((qiskits_stage(), PassManager([planning]) + qiskits_stage()))]
        )


class FewestGates(TransformationPass):
    """Runs rival pass managers on copies, and keeps the first with the fewest two-qubit gates."""

    def __init__(self, rivals: tuple[PassManager, ...]) -> None:
        super().__init__()
        self._rivals = rivals

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        outcomes = [self._outcome(rival, dag) for rival in self._rivals]
        best, state = min(outcomes, key=lambda pair: two_qubit_gates(dag_to_circuit(pair[0])))
        self.property_set.update(state.property_set)
        return best

    def _outcome(self, rival: PassManager, dag: DAGCircuit) -> tuple[DAGCircuit, PassManagerState]:
        properties = PropertySet(
            {key: copy.copy(value) for key, value in self.property_set.items()}
        )
        state = PassManagerState(WorkflowStatus(), properties)
        return rival.to_flow_controller().execute(copy.deepcopy(dag), state)


def _time_limit() -> float | None:
    text = os.environ.get(TIME_LIMIT_VARIABLE)
    try:
        return float(text) if text else None
    except ValueError:
        raise TranspilerError(f"{TIME_LIMIT_VARIABLE} must be seconds, not {text!r}") from None
