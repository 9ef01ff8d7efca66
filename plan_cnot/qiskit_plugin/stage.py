"""The optimization stage: `transpile(..., optimization_method="plan_cnot")`."""

import math
import os
from contextlib import suppress

from qiskit.transpiler import PassManager, PassManagerConfig, TranspilerError
from qiskit.transpiler.preset_passmanagers.plugin import (
    PassManagerStagePlugin,
    PassManagerStagePluginManager,
)

from plan_cnot.qiskit_plugin.passes import PlanCnotPass

TIME_LIMIT_VARIABLE = "PLAN_CNOT_TIME_LIMIT"  # `transpile` passes no options to a stage


class PlanCnotStage(PassManagerStagePlugin):
    """Qiskit's own stage, with planning before it if that ends in fewer two-qubit gates."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        from cnot_core.processes.forks import keep_qiskit_off_lost_threads
        from plan_cnot.qiskit_plugin.fewer_gates import FewerGates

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
        lossy = config.approximation_degree != 1
        return PassManager([FewerGates(planning, qiskits_stage(), qiskits_stage(), lossy=lossy)])


def _time_limit() -> float | None:
    text = os.environ.get(TIME_LIMIT_VARIABLE)
    if not text:
        return None
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise TranspilerError(f"{TIME_LIMIT_VARIABLE} must be positive seconds, not {text!r}")
