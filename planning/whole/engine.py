"""The whole-circuit search as an engine."""

import time
from dataclasses import dataclass

from cnot_core.budget import Budget
from cnot_core.layout import Layout
from cnot_core.plan import CircuitPlan, Outcome
from cnot_core.task import CircuitTask
from planning.annealing.rounds import run_rounds
from planning.bounds.whole_circuit import whole_circuit_bound
from planning.whole.annealer import CircuitAnnealer


@dataclass(frozen=True)
class WholeSearch:
    """Anneals the circuit by replanning windows of it with a beam search."""

    # A multiple of the budget's work, which holds under a deadline too. None: all that it allows.
    effort: float | None = None
    name = "search"

    def solve(self, task: CircuitTask, budget: Budget) -> Outcome[CircuitPlan]:
        plan = self.improve(task, budget)
        return Outcome(
            plan, task.metric, self.name, whole_circuit_bound(task), "replanning windows"
        )

    def improve(self, task: CircuitTask, budget: Budget) -> CircuitPlan:
        """The plan of `solve` alone."""
        _, plan = self._replan(task, budget, moves_inputs=False)
        return min(plan, CircuitPlan.of(task.circuit), key=lambda one: one.key(task.metric))

    def place(self, task: CircuitTask, budget: Budget) -> tuple[Layout, CircuitPlan]:
        """For W+R: a plan, and the wire on which it has each qubit start."""
        return self._replan(task, budget, moves_inputs=True)

    def _replan(
        self, task: CircuitTask, budget: Budget, *, moves_inputs: bool
    ) -> tuple[Layout, CircuitPlan]:
        began = time.monotonic()
        annealer = CircuitAnnealer(task, budget.seed, moves_inputs=moves_inputs)
        in_bodies = len(CircuitPlan.of(task.circuit).cnots) - annealer.cnots
        floor = 0 if task.metric.by_depth else whole_circuit_bound(task).value - in_bodies
        # Turning the tape back into a circuit and weighing it takes as long again.
        budget = budget.at_most(budget.seconds_left - (time.monotonic() - began))
        run_rounds(annealer, budget, self.effort, floor)
        return annealer.initial_layout, annealer.plan()
