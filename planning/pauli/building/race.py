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
_HEAT_SHARE = 0.35  # of what the pilots leave; the final has the rest
_PYTHON_WORK = 150  # for each step of a schedule that is built


class Entry(NamedTuple):
    key: tuple[int, int]
    schedule: Schedule
    recipe: Recipe
    width: float
    work: float  # under a deadline, from the time that it took


class BuildRace:
    def __init__(self, rebuilder: Rebuilder, seed: int) -> None:
        self._rebuilder, self.task = rebuilder, rebuilder.task
        self._recipes = recipes_for(rebuilder.task, seed)
        self.entries: list[Entry] = []  # the best first

    def run_pilots(self, due: Budget, budget: Budget) -> None:
        """As many as `due` affords. The first may take all of `budget`, or nothing is gained."""
        rebuilder, lanes = self._rebuilder, lanes_of(due)
        total = work_for(rebuilder.likely_cnots, due)
        width = min(1.0, max(_NARROWEST, total / lanes / rebuilder.closing_work))
        spent = self._run(list(islice(self._recipes, lanes)), width, due, budget)
        if self.entries and spent < total:
            each = spent / len(self.entries)
            count = min(_MOST_PILOTS, int((total - spent) / each))
            width *= min(_PILOT_WIDTH, (total - spent) / each / max(1, count))
            self._run(list(islice(self._recipes, count)), max(width, _NARROWEST), due, due)

    def run_finals(self, budget: Budget) -> None:
        lanes, total = lanes_of(budget), work_for(self._rebuilder.likely_cnots, budget)
        for rivals, share in ((3 * lanes, _HEAT_SHARE), (lanes, 1.0)):
            best = list({entry.recipe: entry for entry in self.entries[::-1]}.values())
            best = sorted(best, key=lambda entry: entry.key)[:rivals]
            work_per_width = sum(entry.work / entry.width for entry in best)
            width = min(MAX_WIDTH, share * total / work_per_width)
            if width >= 1.5 * best[0].width and not budget.expired:
                total -= self._run(
                    [entry.recipe for entry in best], width, budget.share(0.93), budget
                )
                total = (
                    work_for(self._rebuilder.likely_cnots, budget) * 0.85
                    if budget.is_timed
                    else total
                )

    def _run(self, recipes: list[Recipe], width: float, due: Budget, budget: Budget) -> float:
        """Gives the work that it took."""

        def build(recipe: Recipe) -> Entry | None:
            began = time.monotonic()
            built = (
                None
                if budget.expired
                else self._rebuilder.build(recipe, Breadth(width, due), budget)
            )
            if built is None:
                return None
            work = built.work + _PYTHON_WORK * len(built.schedule.steps)
            if due.is_timed:
                work = int((time.monotonic() - began) * WORK_PER_SECOND)
            work = max(1, work)  # an empty schedule takes none, and we divide by it
            return Entry(built.schedule.key(self.task.metric), built.schedule, recipe, width, work)

        budget.on_search()
        with ThreadPoolExecutor(budget.jobs) as pool:
            found = [entry for entry in pool.map(build, recipes) if entry]
        self.entries = sorted([*self.entries, *found], key=lambda entry: entry.key)
        return sum(entry.work for entry in found)
