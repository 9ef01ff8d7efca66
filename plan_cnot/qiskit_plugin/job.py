"""The job of `compile`, with what the stage knows beside the circuit."""

from cnot_core.budget import Budget
from cnot_core.circuit.endings import sealing_measurements
from cnot_core.circuit.operations import Circuit
from cnot_core.plan import Outcome
from plan_cnot.compiler.finishing import uses_dead_qubits
from plan_cnot.compiler.job import CompileJob
from plan_cnot.compiler.replay import replayed
from plan_cnot.compiler.rewrites import without_trivial_gates
from plan_cnot.compiler.version import Version
from plan_cnot.formats.inputs import Input
from plan_cnot.passes.expand import expand
from plan_cnot.qiskit_plugin.memory import Memory, Plan
from plan_cnot.qiskit_plugin.starts import Start
from plan_cnot.run.settings import Settings
from plan_cnot.verify.edges import first_off_graph


class StageJob(CompileJob):
    """A result from an earlier plan, or from Qiskit's route, is verified like any other."""

    def __init__(self, given: Input, settings: Settings, start: Start, memory: Memory) -> None:
        super().__init__(given, settings)
        self._route, self._shape, self._plans = start.route, start.pairs, memory.plans
        self.has_reused = False

    def search(self, start: Version, budget: Budget) -> tuple[Version, Outcome | None]:
        plans, shape = self._plans, self._shape
        for plan in list(plans):
            if (plan.shape, plan.settings) == (shape, self.settings) and (
                version := replayed(self._input, plan.source, plan.version, self.task, budget)
            ):
                self.has_reused = True
                budget.on_search()
                return version, None
        version, outcome = super().search(start, budget)
        plans.appendleft(Plan(shape, self.settings, self._input, version))
        return version, outcome

    def placed(self, start: Version) -> list[Version]:
        own, route = super().placed(start), self._route
        if route is None or not self._is_legal(route.circuit):
            return own
        circuit = expand(route.circuit, bodies=True)
        version = Version.of(self._input).moved(circuit, route.initial, route.final)
        return [*own, without_trivial_gates(version, self.task)]

    def _is_legal(self, routed: Circuit) -> bool:
        """Qiskit may use dead parts, and wires that have had their last measurement."""
        edges, device = self.task.edges, self.task.device
        ours, theirs = (len(sealing_measurements(c.operations)) for c in (self._input, routed))
        return not (
            (edges and first_off_graph(routed.operations, edges))
            or (device and uses_dead_qubits(routed, device))
            or theirs < ours
        )
