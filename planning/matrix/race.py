"""Sharing the effort among the methods: the better one does, the more it gets.

Fresh attempts, each twice the size of the last, fill a pool of drafts, and polishing takes up to
half of the work. Unless the clock decides, attempts start in batches of a fixed size and are
recorded in order, so the result is the same on any number of threads.
"""

import math
import random
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple

from cnot_core.budget import Budget
from cnot_core.engine import MatrixEngine
from planning.bounds import lower_bound
from planning.matrix.attempt import Attempt, Method
from planning.matrix.draft import Draft
from planning.matrix.methods import FEW_WIRES, fresh_methods
from planning.matrix.polish import polishers
from planning.matrix.pool import Lineage, Pool
from planning.matrix.problem import WORD, Problem

_BATCH = 4
_THREADS_FROM = 50_000  # work
_POLISH_FROM = 4_000  # work
_WORK_A_GATE, _MOST_WORK = 5_000, 8_000_000  # at normal effort
_REAL_GAIN = 0.0005  # of the cost; polishing that gains less has failed


@dataclass
class _Runner:
    method: Method
    work: float  # for its next attempt
    spent: float = 0
    cost: float = math.inf  # of a fresh method's best draft
    failures: int = 0  # of a polisher, in a row
    seconds_per_work: float = 1e-6

    def correct(self, work: float, seconds: float) -> None:
        """Where the clock may decide, it knows better than the method's model of its cost."""
        self.seconds_per_work = max(1e-7, seconds / work)
        self.spent += 1e6 * seconds - work
        self.work = min(self.work, 2e7 * seconds)  # a beam at its widest grows no more


class _Turn(NamedTuple):
    runner: _Runner
    attempt: Attempt
    lineage: Lineage | None  # None for a fresh attempt


class Race:
    def __init__(
        self,
        problem: Problem,
        first: Draft,
        window_solver: MatrixEngine | None,
        on_improvement: Callable[[Draft], None],
    ) -> None:
        self.problem, self.pool = problem, Pool(first, problem.task.metric)
        self.window_solver, self.on_improvement = window_solver, on_improvement
        self.fresh: list[_Runner] = []
        self.polishing: list[_Runner] = []
        self.bound, self.started, self.spent = 0, 0, 0.0
        self.lock = threading.Lock()

    def run(self, budget: Budget) -> Draft:
        if not budget.expired and self.problem.size <= WORD:
            self.bound = lower_bound(self.problem.task).value
        if self._is_over(budget):
            return self.pool.best
        worth, gates = self._worthwhile_work(budget), len(self.pool.best.gates)
        work = min(worth / 2, 100 * gates, 1_000_000)
        affordable = 1e6 * budget.seconds_left
        if not budget.is_timed:
            affordable = min(affordable, 4 * _MOST_WORK * budget.effort)
        methods = fresh_methods(self.problem)
        self.fresh = [
            _Runner(method, work) for method in methods if method.least_work <= affordable
        ]
        self.polishing = [
            _Runner(method, work) for method in polishers(self.problem, gates, self.window_solver)
        ]
        if budget.jobs == 1 or worth < _THREADS_FROM:
            self._work(budget, map)
        else:
            self._work_on_threads(budget)
        return self.pool.best

    def _work_on_threads(self, budget: Budget) -> None:
        stop = threading.Event()
        budget = budget.until(stop)
        with ThreadPoolExecutor(budget.jobs) as threads:
            try:
                if not budget.is_timed:
                    self._work(budget, threads.map)
                else:
                    list(threads.map(self._work, [budget] * budget.jobs, [map] * budget.jobs))
            finally:
                stop.set()  # or an interrupt here would wait for the threads

    def _work(self, budget: Budget, each: Callable[..., Iterable[Draft | None]]) -> None:
        batch = 1 if budget.is_timed else _BATCH
        while not self._is_over(budget):
            with self.lock:
                turns = [self._next(budget) for _ in range(batch) if not self._is_over(budget)]
            drafts = list(each(self._attempt, turns))
            with self.lock:
                for turn, draft in zip(turns, drafts, strict=True):
                    self._record(turn, draft)

    def _is_over(self, budget: Budget) -> bool:
        # The bound says nothing of the count at the least depth, which is worth a first round.
        tie_is_broken = not self.problem.by_depth or self.started >= _BATCH
        if self.pool.key(self.pool.best)[0] <= self.bound and tie_is_broken:
            return True
        return budget.expired or self.spent >= self._worthwhile_work(budget)

    def _worthwhile_work(self, budget: Budget) -> float:
        """Short plans and few wires leave so little to search that more work finds nothing."""
        gates = len(self.pool.best.gates)
        by_length = 150 * 2 ** min(gates / 2.2 + (gates / 20) ** 3, 60)  # 3 ms at 10, 6 s at 28
        work = min(by_length, 20 * 2 ** min(self.problem.size**2 / 2, 60))
        if budget.is_timed:
            return work
        return min(work, budget.effort * min(_WORK_A_GATE * gates, _MOST_WORK))

    def _next(self, budget: Budget) -> _Turn:
        polishes = self._is_time_to_polish()
        if polishes:
            runner = min(self.polishing, key=lambda r: r.spent * min(1 + r.failures / 8, 4))
        else:
            lead = min(runner.cost for runner in self.fresh)
            runner = min(self.fresh, key=lambda r: r.spent * _handicap(r.cost, lead))
        in_time = 0.8 * budget.seconds_left / runner.seconds_per_work
        work = min(runner.work, runner.method.most_work, in_time, self._worthwhile_work(budget)) + 1
        runner.work, runner.spent = 2 * work, runner.spent + work
        self.spent, self.started = self.spent + work, self.started + 1
        lineage = self.pool.lend(work) if polishes else None
        draw = random.Random(budget.seed << 32 | self.started)
        draft = lineage.draft if lineage else self.pool.best
        return _Turn(runner, Attempt(self.problem, draft, work, draw, budget), lineage)

    def _is_time_to_polish(self) -> bool:
        """Less often while it keeps failing on a long draft or few wires: wider beams gain more."""
        if not all(runner.spent for runner in self.fresh):
            return False
        failures = min(runner.failures for runner in self.polishing)
        most = 8 if self.problem.size <= FEW_WIRES else min(len(self.pool.best.gates) / 300, 30)
        handicap = 1 + min(4 * failures, most)
        polished = sum(runner.spent for runner in self.polishing)
        return polished * handicap < sum(runner.spent for runner in self.fresh)

    def _attempt(self, turn: _Turn) -> Draft | None:
        attempt, began = turn.attempt, time.monotonic()
        draft = turn.runner.method.run(attempt)
        if draft and self.problem.by_depth:
            draft = draft.rescheduled()
        elif draft and not turn.lineage and attempt.work >= _POLISH_FROM:
            polisher = self.polishing[0].method
            work = min(attempt.work / 2, polisher.most_work)
            draft = polisher.run(replace(attempt, draft=draft, work=work))
        if attempt.budget.is_timed:
            with self.lock:
                turn.runner.correct(attempt.work, time.monotonic() - began)
        return draft

    def _record(self, turn: _Turn, draft: Draft | None) -> None:
        runner, pool = turn.runner, self.pool
        if draft is None:
            runner.work *= 2  # a beam that stalled is much too narrow
            return
        cost, best_cost = pool.key(draft)[0], pool.key(pool.best)[0]
        if turn.lineage:
            gained = pool.take_back(turn.lineage, draft) >= _REAL_GAIN
            runner.failures = 0 if gained else runner.failures + 1
        else:
            pool.add(draft)
            runner.cost = min(runner.cost, cost)
        if cost < best_cost:
            self.on_improvement(draft)


def _handicap(cost: float, lead: float) -> float:
    """How many times less work a fresh method gets than the one that leads."""
    if cost == math.inf:  # a beam that has only stalled may do well when wider
        return 12
    return 2 ** min((cost - lead) / (1 + 0.02 * lead), 6)
