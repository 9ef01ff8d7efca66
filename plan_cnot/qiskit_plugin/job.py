"""The job of `compile`, with what the stage knows beside the circuit."""

from dataclasses import replace

from cnot_core.budget import Budget
from cnot_core.circuit.endings import sealing_measurements
from plan_cnot.compiler.fitting import is_legal
from plan_cnot.compiler.job import CompileJob
from plan_cnot.compiler.replay import replayed
from plan_cnot.compiler.unit import Unit
from plan_cnot.formats.inputs import Input
from plan_cnot.qiskit_plugin.handover import Handover
from plan_cnot.qiskit_plugin.memory import Memory, Remembered
from plan_cnot.rewrites.expand import expand
from plan_cnot.run.settings import CompileSettings

REUSED = "an earlier plan"  # the start of a result that needed no search


class StageJob(CompileJob):
    """A result from an earlier plan, or from Qiskit's route, is verified like any other."""

    def __init__(
        self, given: Input, settings: CompileSettings, handover: Handover, memory: Memory
    ) -> None:
        super().__init__(given, settings)
        self._route, self._shape, self._plans = handover.route, handover.pairs, memory.plans

    def planned(self, unit: Unit, budget: Budget) -> Unit:
        if unit.goal.experiment:  # Qiskit's route and earlier plans hold nothing for its checks
            return super().planned(unit, budget)
        for plan in list(self._plans):
            if (plan.shape, plan.settings) == (self._shape, self.settings) and (
                found := replayed(unit.source, plan.unit, budget)
            ):
                budget.on_search()
                return replace(found, start=REUSED)
        found = super().planned(self._with_qiskits_route(unit), budget)
        self._plans.appendleft(Remembered(self._shape, self.settings, found))
        return found

    def _with_qiskits_route(self, unit: Unit) -> Unit:
        """Unless it uses dead parts, or wires that have had their last measurement."""
        if (route := self._route) is None or not is_legal(route.circuit, unit.goal):
            return unit
        circuits = unit.source.circuit, route.circuit
        ours, theirs = (len(sealing_measurements(one.operations)) for one in circuits)
        if theirs < ours or self.lowered.certificates:  # it is a route of the very input
            return unit
        route = replace(route, circuit=expand(route.circuit, bodies=True))
        return replace(unit, goal=replace(unit.goal, route=route))
