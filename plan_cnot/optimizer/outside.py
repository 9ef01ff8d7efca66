"""What the portfolio adds around an outside planner or solver."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from cnot_core.budget import Budget
from cnot_core.engine import MatrixEngine
from cnot_core.errors import EngineError
from cnot_core.gf2 import Cnot
from cnot_core.plan import NO_RUNS, Outcome, Plan, PlannerRuns
from cnot_core.task import MatrixTask
from plan_cnot.optimizer.outcomes import is_settled


class _Around:
    def __init__(self, engine: MatrixEngine) -> None:
        self._engine, self.name = engine, engine.name


class Reordering(_Around):
    """By count such engines ignore depth. Moving CNOTs that commute wins much of it back."""

    def solve(self, task: MatrixTask, budget: Budget, start: Plan | None = None) -> Outcome[Plan]:
        outcome = self._engine.solve(task, budget, start)
        plan, is_input = outcome.plan, outcome.plan is start
        if plan is None or (is_input and not is_settled(outcome)):
            return outcome
        packed = replace(plan, cnots=_packed(_packed(plan.cnots[::-1])[::-1]))
        if packed.key(task.metric) >= plan.key(task.metric):
            return outcome
        found_by = "reordering the input" if is_input else outcome.found_by
        return replace(outcome, plan=packed, found_by=found_by)


class FaultTolerant(_Around):
    """A crash costs one matrix its turn, and not the work done on all the others."""

    def __init__(self, engine: MatrixEngine) -> None:
        super().__init__(engine)
        self._crash: EngineError | None = None
        self._runs: list[PlannerRuns] = []  # one for each matrix that it did not crash on

    def solve(self, task: MatrixTask, budget: Budget, start: Plan | None = None) -> Outcome[Plan]:
        try:
            outcome = self._engine.solve(task, budget, start)
        except EngineError as error:
            self._crash = error
            kept = "the input" if start else ""
            return Outcome(start, task.metric, self.name, found_by=kept, trouble=str(error))
        self._runs.append(outcome.runs)
        return outcome

    @property
    def runs(self) -> PlannerRuns:
        return sum(self._runs, NO_RUNS)

    def require_working(self) -> None:
        """An engine that did nothing but crash is broken, and that is an error."""
        if self._crash and not self._runs:
            raise self._crash


def _packed(cnots: Sequence[Cnot]) -> tuple[Cnot, ...]:
    """Each CNOT in the first idle layer after all that it does not commute with.

    planning.matrix.schedule does this for long plans, but an outside engine must not load Numba.
    """
    as_control: dict[int, int] = defaultdict(int)  # each wire's last layer in that role
    as_target: dict[int, int] = defaultdict(int)
    busy: set[tuple[int, int]] = set()
    placed = []
    for control, target in cnots:
        layer = max(as_target[control], as_control[target]) + 1
        while (layer, control) in busy or (layer, target) in busy:
            layer += 1
        busy |= {(layer, control), (layer, target)}
        as_control[control] = max(as_control[control], layer)
        as_target[target] = max(as_target[target], layer)
        placed.append((layer, (control, target)))
    return tuple(cnot for _, cnot in sorted(placed))
