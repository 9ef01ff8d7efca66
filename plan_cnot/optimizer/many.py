"""Solving many matrices on all cores: equal ones once, and the time shared fairly."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple

from cnot_core.budget import Budget
from cnot_core.engine import MatrixEngine
from cnot_core.plan import NO_RUNS, Outcome, Plan
from cnot_core.task import MatrixTask
from plan_cnot.optimizer.outcomes import best_of, is_settled
from plan_cnot.optimizer.wires import plan_back, plan_on, standard_order


class Solved(NamedTuple):
    outcome: Outcome[Plan]
    seconds: float  # shared equally among the matrices that were solved as one


@dataclass
class _Distinct:
    task: MatrixTask
    start: Plan
    copies: int = 0
    outcome: Outcome[Plan] | None = None
    seconds: float = 0.0
    longest_turn: float = 0.0

    @property
    def plan(self) -> Plan:
        return self.outcome.plan if self.outcome and self.outcome.plan else self.start


class Workload:
    """Matrices that each have a plan already. Run engines on it in turn, then read `results`."""

    def __init__(self, matrices: Sequence[tuple[MatrixTask, Plan]]) -> None:
        self._matrices = matrices
        self._distinct: dict[MatrixTask, _Distinct] = {}
        self._places: dict[tuple[MatrixTask, Plan], tuple[_Distinct, list[int]]] = {}
        for matrix in matrices:
            if matrix not in self._places:
                self._places[matrix] = self._filed(*matrix)
            self._places[matrix][0].copies += 1

    def _filed(self, task: MatrixTask, start: Plan) -> tuple[_Distinct, list[int]]:
        order = standard_order(task)
        task, start = task.restricted_to(order), plan_on(start, order)
        distinct = self._distinct.setdefault(task, _Distinct(task, start))
        distinct.start = min(distinct.start, start, key=lambda plan: plan.key(task.metric))
        return distinct, order

    @property
    def open(self) -> list[_Distinct]:
        """Those not proved yet, the smallest first: the time that they leave goes to the rest."""
        found = [d for d in self._distinct.values() if not (d.outcome and is_settled(d.outcome))]
        return sorted(found, key=lambda d: (d.task.size, len(d.plan.cnots)))

    @property
    def cnots(self) -> int:
        return sum(d.copies * len(d.plan.cnots) for d in self._distinct.values())

    def run(
        self,
        engine: MatrixEngine,
        budget: Budget,
        least_turn: float = 0.0,
        on_gain: Callable[[], None] = lambda: None,
    ) -> None:
        """Gives each open matrix a turn, then longer ones to those that ran out of theirs.

        A turn is at least `least_turn` seconds, even if the last matrices then get none.
        """
        waiting = self.open
        while waiting and not budget.expired:
            self._round(waiting, engine, budget, least_turn, on_gain)
            ran_out = [d for d in self.open if d.longest_turn]
            turn = budget.seconds_left * min(1.0, budget.jobs / max(1, len(ran_out)))
            waiting = [d for d in ran_out if turn > 2 * d.longest_turn]

    def _round(
        self,
        waiting: list[_Distinct],
        engine: MatrixEngine,
        budget: Budget,
        least_turn: float,
        on_gain: Callable[[], None],
    ) -> None:
        workers = min(budget.jobs, len(waiting))
        failed = threading.Event()
        memory_mb = budget.memory_mb and max(1, budget.memory_mb // workers)
        each = replace(budget.until(failed), memory_mb=memory_mb, jobs=budget.jobs // workers)

        def take_turn(position: int) -> None:
            if each.expired:
                return
            fair = workers / (len(waiting) - position)
            turn = each.share(min(1.0, max(fair, least_turn / max(each.seconds_left, 1e-9))))
            if self._solve(waiting[position], engine, turn):
                on_gain()

        with ThreadPoolExecutor(workers) as pool:
            try:
                list(pool.map(take_turn, range(len(waiting))))
            except BaseException:
                failed.set()  # or else the pool would wait for every other turn
                raise

    def _solve(self, distinct: _Distinct, engine: MatrixEngine, turn: Budget) -> bool:
        began, before = time.monotonic(), distinct.plan
        turn.on_search()
        outcome = engine.solve(distinct.task, turn, before)
        distinct.outcome = best_of(distinct.outcome, outcome) if distinct.outcome else outcome
        distinct.seconds += time.monotonic() - began
        distinct.longest_turn = time.monotonic() - began if turn.expired else 0.0
        return len(distinct.plan.cnots) < len(before.cnots)

    def results(self, fallback: Callable[[MatrixTask, Plan], Outcome[Plan]]) -> list[Solved]:
        """One for each matrix. `fallback` says what is known of an unproved one without search."""
        for distinct in self.open:
            known = fallback(distinct.task, distinct.plan)
            distinct.outcome = best_of(distinct.outcome, known) if distinct.outcome else known
        solved = {matrix: _result(matrix[1], *place) for matrix, place in self._places.items()}
        results, counted = [], set()
        for matrix in self._matrices:
            outcome, seconds = solved[matrix]
            identity = id(self._places[matrix][0])
            if outcome.runs.calls and identity in counted:
                outcome = replace(outcome, runs=NO_RUNS)
            counted.add(identity)
            results.append(Solved(outcome, seconds))
        return results


def _result(start: Plan, distinct: _Distinct, order: list[int]) -> Solved:
    assert distinct.outcome is not None
    metric = distinct.task.metric
    plan = plan_back(distinct.plan, order, len(order))
    outcome = replace(distinct.outcome, plan=plan)
    if plan.key(metric) >= start.key(metric):
        outcome = replace(outcome, plan=start, found_by="the input")
    elif distinct.plan == distinct.start:
        outcome = replace(outcome, found_by="an equal slice of the input")
    return Solved(outcome, distinct.seconds / distinct.copies)
