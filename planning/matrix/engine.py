"""The anytime search for one matrix."""

from dataclasses import dataclass
from functools import partial

from cnot_core.budget import Budget
from cnot_core.cost import Cost
from cnot_core.engine import MatrixEngine
from cnot_core.plan import Outcome, Plan
from cnot_core.task import MatrixTask
from planning.matrix.blocks import Split, split
from planning.matrix.draft import Draft
from planning.matrix.methods import first_draft
from planning.matrix.problem import Problem
from planning.matrix.race import Race

_QUICKLY_RESCHEDULED = 50_000  # gates


@dataclass(frozen=True)
class MatrixSearch:
    """Gives a plan wherever one exists, even with no time left, and proves nothing about its cost.

    `window_solver`, an exact engine, is asked to replan small parts of the best plan.
    """

    window_solver: MatrixEngine | None = None
    name = "search"

    def solve(self, task: MatrixTask, budget: Budget, start: Plan | None = None) -> Outcome[Plan]:
        # A draft keeps its origin's name through polishing, and this one wins only if polished.
        given = Draft.of(start, "replanning windows") if start else None
        pieces = split(task, given)
        if pieces is None:
            return Outcome(None, task.metric, self.name, unsolvable=True)
        draft = pieces.joined(self._plan_parts(pieces, task.metric, budget))
        if len(draft.gates) <= _QUICKLY_RESCHEDULED or not budget.expired:
            draft = draft.rescheduled()
        if given and given.key(task.metric) <= draft.key(task.metric):
            return Outcome(start, task.metric, self.name, found_by="the input")
        return Outcome(draft.plan(), task.metric, self.name, found_by=draft.found_by)

    def _plan_parts(self, pieces: Split, metric: Cost, budget: Budget) -> list[Draft]:
        """A first draft for every part; then each is improved, the shortest first."""
        problems = [Problem(part.task) for part in pieces.parts]
        drafts = [
            _starting_draft(problem, part.start, budget.seed)
            for part, problem in zip(pieces.parts, problems, strict=True)
        ]
        costs = [draft.key(metric)[0] for draft in drafts]

        def report(index: int, draft: Draft) -> None:
            costs[index] = draft.key(metric)[0]
            budget.on_improvement(max(costs) if metric.by_depth else sum(costs))

        if drafts:
            report(0, drafts[0])
        waiting = sum(len(draft.gates) for draft in drafts)
        for index in sorted(range(len(drafts)), key=lambda index: len(drafts[index].gates)):
            length = len(drafts[index].gates)
            race = Race(problems[index], drafts[index], self.window_solver, partial(report, index))
            drafts[index] = race.run(budget.share(length / max(1, waiting)))
            waiting -= length
        return drafts


def _starting_draft(problem: Problem, start: Draft | None, seed: int) -> Draft:
    if start and len(start.gates) <= problem.size**2:
        return start
    first = first_draft(problem, seed)  # polishing a longer start would take longer than this
    return min(start or first, first, key=lambda draft: draft.key(problem.task.metric))
