"""Races recipes: many with a narrow beam, then the best few with ever wider ones."""

import time
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import NamedTuple

from cnot_core.budget import Budget
from cnot_core.network import Schedule
from planning.pauli.building.rebuilder import Rebuilder
from planning.pauli.building.recipes import Recipe, recipes_for
from planning.pauli.frontier import MAX_WIDTH
from planning.pauli.pacing import WORK_PER_SECOND, Breadth, lanes_of, work_for

_MOST_PILOTS, _PILOT_WIDTH = 24, 2
_NARROWEST = 1 / 32
_OVERDRAFT = 8  # times the pilots' work, past which a frame is too dear to close on a graph
_HEAT_SHARE = 0.35  # of what the pilots leave; the final has the rest
_PYTHON_WORK = 150  # for each step of a schedule that is built


class Entry(NamedTuple):
    key: tuple[int, int]
    schedule: Schedule
    recipe: Recipe
    width: float
    work: float  # under a deadline, from the time that it took


class BuildRace:
    def __init__(self, rebuilder: Rebuilder, seed: int, limit: float) -> None:
        """A schedule of more than `limit` entanglers is of no use."""
        self._rebuilder, self.task, self._limit = rebuilder, rebuilder.task, limit
        self._recipes = recipes_for(rebuilder.task, seed)
        self.entries: list[Entry] = []  # the best first

    def run_pilots(self, due: Budget, budget: Budget) -> None:
        """As many as `due` affords. The first may take all of `budget`, or nothing is gained."""
        rebuilder, lanes = self._rebuilder, lanes_of(due)
        total = work_for(rebuilder.likely_cnots, due)
        width = total / lanes / rebuilder.closing_work
        if self.task.coupling and width < 1 / _OVERDRAFT and not rebuilder.is_indispensable:
            return
        width = min(1.0, max(_NARROWEST, width))
        each = self._run(list(islice(self._recipes, lanes)), width, due, budget) / lanes
        affordable = total / each - lanes
        if affordable >= 1:
            count = min(_MOST_PILOTS if self.entries else _MOST_PILOTS // 4, int(affordable))
            width *= min(_PILOT_WIDTH, affordable / count)
            self._run(list(islice(self._recipes, count)), width, due, due)

    def run_finals(self, budget: Budget) -> None:
        lanes, total = lanes_of(budget), work_for(self._rebuilder.likely_cnots, budget)
        for rivals, share in ((3 * lanes, _HEAT_SHARE), (lanes, 1.0)):
            best = list({entry.recipe: entry for entry in self.entries[::-1]}.values())
            best = sorted(best, key=lambda entry: entry.key)[:rivals]
            work_per_width = sum(entry.work / entry.width for entry in best)
            width = min(MAX_WIDTH, share * total / work_per_width)
            if width >= 1.5 * best[0].width and not budget.expired:
                recipes = [entry.recipe for entry in best]
                total -= self._run(recipes, width, budget.share(0.93), budget)
                if budget.is_timed:
                    total = 0.85 * work_for(self._rebuilder.likely_cnots, budget)

    def _run(self, recipes: list[Recipe], width: float, due: Budget, budget: Budget) -> float:
        """Gives the work that it took, which is never none."""

        def build(recipe: Recipe) -> tuple[Entry | None, float]:
            if budget.expired:
                return None, 1
            began = time.monotonic()
            schedule, work = self._rebuilder.build(recipe, Breadth(width, due), budget, self._limit)
            work += _PYTHON_WORK * len(schedule.steps if schedule else ())
            if due.is_timed:
                work = int((time.monotonic() - began) * WORK_PER_SECOND)
            if schedule is None:
                return None, 1 + work
            key = schedule.key(self.task.metric)
            return Entry(key, schedule, recipe, width, 1 + work), 1 + work

        budget.on_search()
        with ThreadPoolExecutor(budget.jobs) as pool:
            runs = list(pool.map(build, recipes))
        found = [entry for entry, _ in runs if entry]
        self.entries = sorted([*self.entries, *found], key=lambda entry: entry.key)
        return sum(work for _, work in runs)
