"""Races beams of many styles, and then replans parts of the best plans again and again."""

import math
from concurrent.futures import ThreadPoolExecutor
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from cnot_core.budget import Budget
from cnot_core.cost import Cost
from planning.states.beam import Limits, beam_search
from planning.states.elimination import eliminate, sweep
from planning.states.layers import in_layers
from planning.states.problem import Problem
from planning.states.rows import Move, clocks_after
from planning.states.styles import Style, varied
from planning.states.twins import twins_gathered

MAX_BEAM_WIRES = 1024
_FEW_WIRES = 25  # on so many, beams find trees and layers by themselves, and are quick
_DENSE = 8  # a plan of n² moves over this may lose to sweeps
_NORMAL_WORK = 40_000_000  # in the units of a beam's run
_WORK_PER_SECOND = 20_000_000  # roughly; it only sizes the beams of a timed search
_OVERHEAD = 40_000  # what a run is charged for its part in Python
_ELIMINATION = 1000  # and for each wire, if it stops short
_BY_RANK = attrgetter("rank")


class _Round(NamedTuple):
    workers: int
    parents: int  # the workers go on from this many of the best plans
    afresh: bool  # they take only the style, and none of the moves
    keeping: float  # the chance of each trait of that style
    widths: tuple[int, int]
    share: float


_ROUNDS = (
    _Round(8, 1, True, 0.0, (1, 3), 2),
    _Round(8, 4, True, 0.8, (2, 12), 3),
    _Round(4, 2, True, 0.8, (4, 32), 2),
    _Round(4, 4, False, 0.7, (4, 32), 2),
    _Round(2, 2, False, 0.5, (4, 64), 1),
    _Round(2, 1, False, 0.5, (4, 64), 1),
)


class _Found(NamedTuple):
    rank: tuple[int, int]
    moves: list[Move]
    style: Style


def search(
    problem: Problem, metric: Cost, given: list[Move] | None, budget: Budget
) -> list[Move] | None:
    """A plan no worse than the given one. None if there is no time or no path for any."""
    plans = [given]
    if problem.wires > _FEW_WIRES:
        twins = twins_gathered(problem)
        plans += [given and in_layers(given), eliminate(problem, twins, budget) if twins else None]
        if plans[-1] == twins:  # GHZ states, with a gate for each wire but the first
            return _best(plans, metric)
        if given and _DENSE * len(given) > problem.wires**2:
            plans.append(sweep(problem, budget))
    first = _best([*plans, eliminate(problem, [], budget)], metric)
    if not first or problem.wires > MAX_BEAM_WIRES:
        return first
    return _Race(problem, metric, budget).improved(first)


def _best(plans: list[list[Move] | None], metric: Cost) -> list[Move] | None:
    found = (plan for plan in plans if plan is not None)
    return min(found, key=lambda plan: _rank(plan, metric), default=None)


class _Race:
    def __init__(self, problem: Problem, metric: Cost, budget: Budget) -> None:
        self._problem, self._metric, self._budget = problem, metric, budget
        self._pace = 1.0  # a beam's work for each move and each state of its width

    def improved(self, first: list[Move]) -> list[Move]:
        budget, on_graph = self._budget, self._problem.coupling is not None
        wires = self._problem.wires
        style = Style(is_focused=on_graph, haste=0.3 * self._metric.by_depth)
        # A small state is soon as good as it gets, however much time there is.
        total = 4000.0 * len(first) ** 3
        if not budget.is_timed:
            total = budget.effort * min(total / 8, _NORMAL_WORK)
        budget.on_search()
        field = [self._found(first, style)]
        found, work = self._attempt(field[0], [], style, 1, total, self._draw())
        field = sorted([*field, *filter(None, [found])], key=_BY_RANK)
        if not field[0].moves:
            return []
        self._pace, total = (work + 1) / len(field[0].moves), total - work

        with ThreadPoolExecutor(budget.jobs) as pool:
            for number, stage in enumerate(_ROUNDS):
                workers = stage.workers + (-stage.workers % budget.jobs if budget.is_timed else 0)
                for_all = total * stage.share / sum(one.share for one in _ROUNDS)
                if wires > _FEW_WIRES:  # each worker makes one run, however little it is given
                    workers = max(1, min(workers, int(for_all / (_ELIMINATION * wires))))
                work = int(for_all / workers)
                seconds = stage.share / sum(later.share for later in _ROUNDS[number:])
                seconds *= budget.seconds_left / math.ceil(workers / budget.jobs)
                parents = field[: stage.parents]
                running = [
                    pool.submit(
                        self._worker,
                        stage,
                        parents[worker % len(parents)],
                        work,
                        seconds,
                        self._draw(number, worker),
                    )
                    for worker in range(workers)
                ]
                results = filter(None, [worker.result() for worker in running])
                field = sorted([*parents, *results], key=_BY_RANK)
        return field[0].moves

    def _worker(
        self, stage: _Round, current: _Found, work: int, seconds: float, draw: np.random.Generator
    ) -> _Found | None:
        """The best plan that it made itself. It moves on to any that costs no more."""
        is_timed, best = self._budget.is_timed, None
        share = self._budget.at_most(seconds) if is_timed else self._budget
        while work > 0 and current.moves and not share.expired:
            style = varied(current.style, stage.keeping, self._metric.by_depth, draw)
            start = [] if stage.afresh else _part_of(current.moves, draw)
            left = min(work, share.seconds_left * _WORK_PER_SECOND if is_timed else work)
            affordable = left / (2 * self._pace * (len(current.moves) - len(start)))
            width = max(1, int(min(affordable, math.exp(draw.uniform(*np.log(stage.widths))))))
            # A run may outlast its worker somewhat, since one that is cut short is of little use.
            found, spent = self._attempt(current, start, style, width, 3 * left, draw)
            work -= spent + _OVERHEAD
            if found:
                best = min(best or found, found, key=_BY_RANK)
                judged = 2 if self._metric.by_depth else 1  # depth alone has too many ties
                current = found if found.rank[:judged] <= current.rank[:judged] else current
        return best

    def _attempt(
        self,
        rival: _Found,
        start: list[Move],
        style: Style,
        width: int,
        work: float,
        draw: np.random.Generator,
    ) -> tuple[_Found | None, int]:
        problem, budget, count = self._problem, self._budget, len(rival.moves)
        limits = Limits(count if start else count + count // 8, work=max(work, _OVERHEAD))
        if self._metric.by_depth:
            depth = max(clocks_after(rival.moves, problem.wires))
            limits = limits._replace(moves=2 * count, depth=depth if start else 2 * depth)
        run = beam_search(problem, start, style, width, limits, draw, budget.share(0.8))
        if run.is_complete:
            return self._found(run.moves, style), run.work
        if not len(start) < len(run.moves) < limits.moves - 2:  # it has not moved, or is outrun
            return None, run.work
        finished = eliminate(problem, run.moves, budget)
        spent = run.work + _ELIMINATION * problem.wires + 200 * len(finished or ())
        return self._found(finished, style) if finished else None, spent

    def _found(self, moves: list[Move], style: Style) -> _Found:
        return _Found(_rank(moves, self._metric), moves, style)

    def _draw(self, *place: int) -> np.random.Generator:
        return np.random.default_rng([self._budget.seed % (1 << 64), len(place), *place])


def _rank(moves: list[Move], metric: Cost) -> tuple[int, int]:
    return metric.rank([(a, b) for a, _, b, _ in moves])


def _part_of(moves: list[Move], draw: np.random.Generator) -> list[Move]:
    """Moves that can come first: up to a point, or all but a few and those that depend on them."""
    if draw.random() < 0.5:
        return moves[: draw.integers(len(moves))]
    dropped = set(draw.integers(len(moves), size=draw.integers(1, 6)).tolist())
    blocked: dict[int, int] = {}  # by wire: the letters of the dropped moves, as bits
    kept = []
    for at, (a, p, b, q) in enumerate(moves):
        if at in dropped or blocked.get(a, 0) & ~(1 << p) or blocked.get(b, 0) & ~(1 << q):
            blocked[a], blocked[b] = blocked.get(a, 0) | 1 << p, blocked.get(b, 0) | 1 << q
        else:
            kept.append((a, p, b, q))
    return kept
