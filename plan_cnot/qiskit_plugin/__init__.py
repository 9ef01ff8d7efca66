"""plan-cnot inside Qiskit's transpiler.

Every `transpile` call imports this package, so its modules import the planner only when they run.
"""

from plan_cnot.qiskit_plugin.passes import PlanCnotPass
from plan_cnot.qiskit_plugin.stage import PlanCnotStage
from plan_cnot.qiskit_plugin.synthesis import PlanCnotSynthesis

__all__ = ["PlanCnotPass", "PlanCnotStage", "PlanCnotSynthesis"]
