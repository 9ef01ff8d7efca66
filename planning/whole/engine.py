"""The whole-circuit search as an engine."""

from dataclasses import dataclass

from planning.whole import bound
from planning.whole.effort import improve
from planning.whole.replanner import Replanner
from problem_gen.budget import Budget
from problem_gen.plan import CircuitPlan, Layout, Outcome
from problem_gen.task import CircuitTask, Metric, Variant


@dataclass(frozen=True)
class WholeSearch:
    """Anneals the circuit by replanning windows of it with a beam search."""

    # As a multiple of the work done when there is no deadline. None: what the budget allows.
    effort: float | None = None
    name = "search"
    variants = frozenset(Variant)

    def solve(self, task: CircuitTask, budget: Budget) -> Outcome[CircuitPlan]:
        _, plan = self._replan(task, budget, moves_inputs=False)
        given = CircuitPlan(task.circuit, tuple(range(task.size)))
        best = min(plan, given, key=lambda one: one.key(task.metric))
        found_by = "replanning windows" if best is plan else "the input"
        floor = bound.lower_bound(task)
        return Outcome(best, task.metric, self.name, floor, found_by, bound.REASON)

    def place(self, task: CircuitTask, budget: Budget) -> tuple[Layout, CircuitPlan]:
        """Like `solve` for W+R, but it also chooses the wire on which each qubit starts."""
        return self._replan(task, budget, moves_inputs=True)

    def _replan(
        self, task: CircuitTask, budget: Budget, *, moves_inputs: bool
    ) -> tuple[Layout, CircuitPlan]:
        replanner = Replanner(task, budget.seed, moves_inputs=moves_inputs)
        floor = bound.lower_bound(task) if task.metric is Metric.COUNT else 0
        improve(replanner, budget, self.effort, floor)
        return replanner.initial_layout, replanner.plan()
