"""The optimization stage: `transpile(..., optimization_method="plan_cnot")`."""

from qiskit.transpiler import PassManager, PassManagerConfig
from qiskit.transpiler.preset_passmanagers.plugin import (
    PassManagerStagePlugin,
    PassManagerStagePluginManager,
)

from plan_cnot.qiskit_plugin.orders import TIME_LIMIT_VARIABLE, Orders

__all__ = ["TIME_LIMIT_VARIABLE", "PlanCnotStage"]


class PlanCnotStage(PassManagerStagePlugin):
    """`plan_cnot.compile` or Qiskit's own stage, whichever result is likelier to succeed."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        from cnot_core.processes.forks import keep_qiskit_off_lost_threads
        from plan_cnot.qiskit_plugin.choice import BetterResult
        from plan_cnot.qiskit_plugin.constraints import Constraints

        keep_qiskit_off_lost_threads()  # now, as the stages before ours would hang too
        config = pass_manager_config

        def qiskits_stage() -> PassManager:
            stages = PassManagerStagePluginManager()
            stage = stages.get_passmanager_stage(
                "optimization", "default", config, optimization_level
            )
            return stage or PassManager()

        constraints = Constraints(config.target, config.coupling_map, config.basis_gates)
        orders = Orders.of(config, optimization_level)
        return PassManager([BetterResult(constraints, orders, qiskits_stage(), qiskits_stage())])
