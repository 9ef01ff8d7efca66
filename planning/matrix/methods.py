"""The ways to plan a problem afresh, and which of them suit it.

Effort is given as *work*: about a microsecond of one core. Each method turns it into a width or a
number of tries by a rough model of its own cost, so that no result depends on the clock.
"""

import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from planning.matrix.beam import Scoring, beam_search, fits_beam
from planning.matrix.blocks import split
from planning.matrix.decoding import decode
from planning.matrix.descent import descend
from planning.matrix.draft import Draft, gate_array
from planning.matrix.elimination import eliminate
from planning.matrix.problem import Problem
from problem_gen.budget import Budget
from problem_gen.gf2 import Matrix

_SMALL = 8  # wires; up to here the beam alone is best
_INVERT_UP_TO = 1024  # wires; beyond, only a sparse matrix is worth inverting
_WIDEST = 1 << 16
_BEAM_BYTES = 100 << 20


@dataclass(frozen=True)
class Attempt:
    """One run of a method."""

    problem: Problem
    best: Draft
    work: float
    draw: random.Random
    budget: Budget

    def seed(self) -> int:
        return self.draw.getrandbits(60)

    def width(self, work_each: float, bytes_each: int) -> int:
        """The widest beam that the work pays for and this thread's memory holds."""
        memory = _BEAM_BYTES
        if self.budget.memory_mb:  # half is left for everything else
            memory = min(memory, self.budget.memory_mb * 2**19 // self.budget.jobs)
        return max(2, int(min(self.work / work_each, memory / bytes_each, _WIDEST)))


Method = Callable[[Attempt], Draft | None]


def first_draft(problem: Problem, budget: Budget) -> Draft:
    """Quick, and never fails."""
    task = problem.task
    if problem.size <= _SMALL:
        limit = 2 * problem.size**2
        if draft := beam_search(problem, 8, usual_scoring(problem), limit, budget.seed, Budget()):
            return draft
    if task.coupling is None:
        return decode(task.rows, task.permute, 1, budget.seed, budget)
    gates, left = eliminate(problem, 0, 1, budget.seed, budget)
    return Draft(gates, np.array([row.bit_length() - 1 for row in left]), "Steiner elimination")


def fresh_methods(problem: Problem) -> list[Method]:
    """The likeliest to win come first."""
    methods: list[Method] = []
    on_device, sparse = problem.task.coupling is not None, _is_sparse(problem)
    if fits_beam(problem) and (sparse or problem.size <= 40):
        methods += [partial(by_beam, scoring=scoring) for scoring in _scorings(problem)]
    if problem.size > _SMALL:
        if sparse and not (on_device and fits_beam(problem)):
            methods += [partial(_by_descent, scoring=Scoring(power)) for power in (0.5, 0.8, 0.2)]
        methods.append(_by_elimination if on_device else _by_decoding)
    return methods


def usual_scoring(problem: Problem) -> Scoring:
    return _scorings(problem)[0]


def _scorings(problem: Problem) -> list[Scoring]:
    if problem.task.coupling:
        return [Scoring(0.8), Scoring(1.0), Scoring(0.5), Scoring(0, 4)]
    if problem.by_depth:
        return [Scoring(0.5), Scoring(1.0), Scoring(0), Scoring(1.5)]
    return [Scoring(0.3), Scoring(0), Scoring(0.7)]


def _is_sparse(problem: Problem) -> bool:
    """Whether greedy steps are likely to get anywhere."""
    size = problem.size
    most = size * min(0.42 * size, 16 + size / 8, 150) if size > 40 else size * size
    if sum(map(int.bit_count, problem.task.rows)) <= most:
        return True
    return size <= _INVERT_UP_TO and sum(map(int.bit_count, problem.inverse)) <= most


def by_beam(attempt: Attempt, scoring: Scoring) -> Draft | None:
    problem, best = attempt.problem, attempt.best
    size, cost = problem.size, best.key(problem.task.metric)[0]
    limit = cost + cost // 8  # a near miss may win once it is polished
    steps = min(cost * (size // 2 if problem.by_depth else 1), 2 * size * size) + 1
    state_work = 0.5 * size if problem.task.coupling else 0.3 * size + size * size / 200
    width = attempt.width(steps * state_work, 64 * size + 4 * steps + 600)
    scoring = replace(scoring, offset=scoring.offset * attempt.draw.uniform(0.8, 1.25))
    return beam_search(problem, width, scoring, limit, attempt.seed(), attempt.budget)


def _by_decoding(attempt: Attempt) -> Draft:
    problem, size = attempt.problem, attempt.problem.size
    width = attempt.width(size * size * (0.03 + size / 20_000), 9 * size)
    inverted = size <= _INVERT_UP_TO and attempt.draw.random() < 0.5
    rows = problem.inverse if inverted else problem.task.rows
    draft = decode(rows, problem.task.permute, width, attempt.seed(), attempt.budget)
    return draft.inverted() if inverted else draft


def _by_descent(attempt: Attempt, scoring: Scoring) -> Draft:
    greed = attempt.draw.uniform(0.85, 0.98) if attempt.work > 1000 * attempt.problem.size else 0.7
    first, left, last = descend(attempt.problem, scoring, greed, attempt.seed(), attempt.budget)
    return replace(_finished(attempt, left).between(first, last), found_by="greedy descent")


def _by_elimination(attempt: Attempt) -> Draft:
    size = attempt.problem.size
    tries = max(1, min(size, int(attempt.work / (4 * size * size))))
    core = min(size - 1, attempt.draw.randint(12, 16))
    first, left = eliminate(attempt.problem, core, tries, attempt.seed(), attempt.budget)
    draft = _finished(attempt, left).between(first, gate_array(()))
    return replace(draft, found_by="Steiner elimination")


def _finished(attempt: Attempt, rows: Matrix) -> Draft:
    """A draft for what a method left undone."""
    pieces = split(replace(attempt.problem.task, rows=rows))
    assert pieces, "allowed gates keep a task solvable"
    drafts = []
    for part in pieces.parts:
        problem = Problem(part.task)
        draft = first_draft(problem, attempt.budget)
        if fits_beam(problem):
            work = attempt.work / 2 * problem.size / attempt.problem.size
            smaller = replace(attempt, problem=problem, best=draft, work=work)
            other = by_beam(smaller, usual_scoring(problem)) or draft
            draft = min(draft, other, key=lambda draft: draft.key(part.task.metric))
        drafts.append(draft)
    return pieces.joined(drafts)
