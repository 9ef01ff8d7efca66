"""Sharing the effort among the methods: the better one does, the more it gets."""

import math
import random
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from planning.matrix.draft import Draft
from planning.matrix.methods import Attempt, Method, fresh_methods
from planning.matrix.polish import polishers
from planning.matrix.problem import Problem
from problem_gen.budget import Budget
from problem_gen.engine import MatrixEngine

_BATCH = 4  # attempts that start together when there is no deadline, whatever the jobs
_THREADS_FROM = 50_000  # work
_POLISH_FROM = 5_000  # work
_LONGEST_POLISH = 1_000_000  # work; its result is lost if another thread gets further meanwhile
_WORK_A_GATE, _MOST_WORK = 5_000, 8_000_000  # when there is no deadline
_MOST_HANDICAP = 64


@dataclass
class _Runner:
    method: Method
    is_fresh: bool  # else it starts from the best draft
    work: float  # for its next attempt
    spent: float = 0
    cost: float | None = None  # a fresh method's best
    failures: int = 0  # in a row, to improve the best draft
    seconds_per_work: float = 1e-6


class Race:
    def __init__(
        self,
        problem: Problem,
        best: Draft,
        window_solver: MatrixEngine | None,
        on_improvement: Callable[[Draft], None],
    ) -> None:
        self.problem, self.best, self.metric = problem, best, problem.task.metric
        self.on_improvement = on_improvement
        self.polishers = polishers(problem, window_solver)
        self.runners: list[_Runner] = []
        self.floor = _fewest_gates(problem)
        self.started, self.spent = 0, 0.0
        self.lock = threading.Lock()

    def run(self, budget: Budget) -> Draft:
        if self._is_over(budget):
            return self.best
        worth = self._worthwhile_work(budget)
        work = min(worth / 2, 100 * min(len(self.best.gates), self.problem.size**2))
        self.runners = [_Runner(method, True, work) for method in fresh_methods(self.problem)]
        self.runners += [_Runner(method, False, work) for method in self.polishers]
        if budget.jobs == 1 or worth < _THREADS_FROM:
            self._work(budget, map)
            return self.best
        stop = threading.Event()
        with ThreadPoolExecutor(budget.jobs) as pool:
            try:
                budget = budget.until(stop)
                if budget.deadline is None:
                    self._work(budget, pool.map)
                else:
                    list(pool.map(lambda _: self._work(budget, map), range(budget.jobs)))
            finally:
                stop.set()  # or an exception here would wait for the threads
        return self.best

    def _work(self, budget: Budget, each: Callable[..., Iterable[Draft | None]]) -> None:
        batch = _BATCH if budget.deadline is None else 1
        while not self._is_over(budget):
            with self.lock:
                turns = [self._next(budget) for _ in range(batch) if not self._is_over(budget)]
            drafts = list(each(lambda turn: self._attempt(*turn), turns))
            with self.lock:
                for (runner, _), draft in zip(turns, drafts, strict=True):
                    self._record(runner, draft)

    def _is_over(self, budget: Budget) -> bool:
        if len(self.best.gates) <= self.floor and self.best.depth <= (
            1 if self.problem.by_depth else math.inf
        ):
            return True
        return budget.expired or self.spent >= self._worthwhile_work(budget)

    def _worthwhile_work(self, budget: Budget) -> float:
        """Short plans and few wires leave so little to search that more work finds nothing."""
        gates = len(self.best.gates)
        work = min(150 * 2 ** min(gates / 2.2, 60), 20 * 2 ** min(self.problem.size**2 / 2, 60))
        if budget.deadline is None:
            return min(work, _WORK_A_GATE * gates, _MOST_WORK)
        return work

    def _next(self, budget: Budget) -> tuple[_Runner, Attempt]:
        runner = min(self.runners, key=lambda runner: runner.spent * self._handicap(runner))
        fits = 0.8 * budget.seconds_left / runner.seconds_per_work
        work = max(1, min(runner.work, fits, self._worthwhile_work(budget)))
        runner.spent += work
        runner.work = 2 * work if runner.is_fresh else min(2 * work, _LONGEST_POLISH)
        self.spent += work
        self.started += 1
        draw = random.Random(budget.seed << 32 | self.started)
        return runner, Attempt(self.problem, self.best, work, draw, budget)

    def _handicap(self, runner: _Runner) -> float:
        if not runner.is_fresh:
            return min(1.3**runner.failures if runner.failures < 20 else math.inf, 16)
        if runner.cost is None:
            return 1
        lead = min(other.cost for other in self.runners if other.cost is not None)
        if runner.cost == lead:
            return 1
        return 2 ** min((runner.cost - lead) / (1 + 0.015 * lead), math.log2(_MOST_HANDICAP))

    def _attempt(self, runner: _Runner, attempt: Attempt) -> Draft | None:
        began = time.monotonic()
        draft = runner.method(attempt)
        if draft and runner.is_fresh and self._is_worth_polishing(draft, attempt):
            work = min(attempt.work / 4, _LONGEST_POLISH)
            polished = self.polishers[0](replace(attempt, best=draft, work=work)) or draft
            draft = min(self._settled(draft), self._settled(polished), key=self._key)
        elif draft:
            draft = self._settled(draft)
        runner.seconds_per_work = max(1e-7, (time.monotonic() - began) / attempt.work)
        return draft

    def _is_worth_polishing(self, draft: Draft, attempt: Attempt) -> bool:
        return attempt.work >= _POLISH_FROM and len(draft.gates) < 1.5 * len(attempt.best.gates)

    def _settled(self, draft: Draft) -> Draft:
        return draft.rescheduled() if self.problem.by_depth else draft

    def _key(self, draft: Draft) -> tuple[int, int]:
        return draft.key(self.metric)

    def _record(self, runner: _Runner, draft: Draft | None) -> None:
        best_cost = self._key(self.best)[0]
        cost = self._key(draft)[0] if draft else math.inf
        runner.failures = 0 if cost < best_cost else runner.failures + 1
        if runner.is_fresh:
            runner.cost = min(cost, runner.cost or math.inf)
        if draft and self._key(draft) <= self._key(self.best):
            self.best = draft
            if cost < best_cost:
                self.on_improvement(draft)


def _fewest_gates(problem: Problem) -> int:
    """Each wire that ends with a new parity is a target at least once."""
    rows = problem.task.rows
    if problem.task.permute:
        return sum(row.bit_count() > 1 for row in rows)
    return sum(row != 1 << wire for wire, row in enumerate(rows))
