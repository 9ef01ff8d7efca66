"""`compile` by a planner or solver alone: the merged network is one planning problem."""

from dataclasses import replace

from cnot_core.bound import NO_BOUND, Bound, Scope
from cnot_core.budget import Budget
from cnot_core.circuit.rewriting import Basis
from cnot_core.errors import NoPlanError
from cnot_core.network import Schedule
from cnot_core.plan import Block, Outcome
from domains.pauli_steps import PauliSteps
from plan_cnot.portfolio.choice import EngineChoice
from plan_cnot.portfolio.compiling.posing import posed
from plan_cnot.portfolio.compiling.rules import Rules
from plan_cnot.portfolio.compiling.version import Version
from plan_cnot.portfolio.registry import engine_for

Solved = tuple[Version, Outcome[Schedule]]


class OneProblem:
    """Raises InputError for a circuit that the planning model cannot hold."""

    def __init__(self, start: Version, rules: Rules) -> None:
        self._rules, self._posed = rules, posed(start, rules, on_device=True)
        self.task = rules.pauli_task(self._posed.network)
        self._steps = PauliSteps(self.task)

    def solved_by(self, choice: EngineChoice, budget: Budget) -> Solved:
        """Nothing is rewritten afterwards, so that the engine's bound holds for the result."""
        task = replace(self.task, metric=self._rules.plain_metric)
        start = self.first_schedule(budget.seed)
        outcome = engine_for(choice, type(task)).solve(task, budget, start)
        return self.solved(replace(outcome, bound=self._on_circuits(outcome.bound)))

    def solved(self, outcome: Outcome[Schedule]) -> Solved:
        assert outcome.plan is not None
        return self._posed.solved_by(outcome.plan, self._rules), outcome

    def first_schedule(self, seed: int = 0) -> Schedule:
        """The input's own, with swaps if the device needs them."""
        task, given = self.task, self.task.network.given
        if task.is_on_graph:
            return given
        from plan_cnot.portfolio.compiling.stand_ins import ScheduleRouter

        router = ScheduleRouter(task, given)
        routed = router.without_swaps() or router.by_sabre(seed)
        if routed is None:
            raise NoPlanError("the device has no connected part that can hold the circuit")
        return routed

    def _on_circuits(self, bound: Bound) -> Bound:
        """The model has no known states or errors, and no rzz that does for two CNOTs."""
        rules = self._rules
        if not bound.value or rules.zero or rules.by_error or rules.basis is Basis.RZZ:
            return NO_BOUND
        return replace(bound, value=self._steps.bound(bound.value), scope=Scope.KEPT_GATES)


def credited(block: Block, outcome: Outcome[Schedule]) -> Block:
    """The block of a written circuit, with what the engine did and proved."""
    bound = outcome.bound if outcome.lower_bound <= block.after else NO_BOUND
    return replace(
        block,
        lower_bound=bound.value,
        engine=outcome.engine,
        found_by="; ".join(filter(None, (outcome.found_by, outcome.trouble))),
        bound_by=bound.reason,
    ).with_runs(outcome.runs)
