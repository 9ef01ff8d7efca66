"""The optimization stage: `transpile(..., optimization_method="plan_cnot")`."""

import copy
import math
import os
import warnings
from contextlib import suppress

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
        from cnot_core.processes.forks import keep_qiskit_off_lost_threads

        keep_qiskit_off_lost_threads()  # now, as the stages before ours would hang too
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
            seed=(config.seed_transpiler or 0) % 2**32,
            time_limit=_time_limit(),
        )
        return PassManager([FewerGates(qiskits_stage(), PassManager([planning]) + qiskits_stage())])


class FewerGates(TransformationPass):
    """Runs two pass managers on copies. `ours` wins only with fewer two-qubit gates."""

    def __init__(self, theirs: PassManager, ours: PassManager) -> None:
        super().__init__()
        self._theirs, self._ours = theirs, ours

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        outcomes = [self._outcome(self._theirs, dag)]
        try:
            outcomes.append(self._outcome(self._ours, dag))
        except TranspilerError as error:
            warnings.warn(f"plan-cnot left this circuit to Qiskit: {error.message}", stacklevel=1)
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
    if not text:
        return None
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise TranspilerError(f"{TIME_LIMIT_VARIABLE} must be positive seconds, not {text!r}")
