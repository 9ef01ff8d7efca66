"""The ways to plan a problem afresh, and which of them suit it."""

from dataclasses import replace
from functools import partial

import numpy as np

from cnot_core.budget import Budget
from cnot_core.coupling import Coupling
from cnot_core.gf2 import Matrix
from planning.matrix.attempt import Attempt, Method
from planning.matrix.beam import Scoring, beam_search, fits_beam
from planning.matrix.blocks import split
from planning.matrix.decoding import decode
from planning.matrix.descent import descend
from planning.matrix.draft import Draft, Ends
from planning.matrix.elimination import eliminate
from planning.matrix.line import along_line, path_through
from planning.matrix.problem import Problem
from planning.matrix.reach import nearest_layout
from planning.matrix.registers import open_by_registers, register_sizes

_STEP_WORK = 300_000  # the most between two looks at the clock
FEW_WIRES = 10  # on so few, the beam alone is best
_DENSE_BEAM = 40  # wires; beyond, the beam stalls on a dense matrix
_INVERT_UP_TO = 1024  # wires; beyond, only a sparse matrix is worth inverting
_LINE_SIZES = range(17, 513)  # below, the beam is shallower; above, Qiskit's answer is slow to read
_VIEW_WEIGHTS = (
    (1, 1, 1, 1),
    (0.1, 1, 1, 0.1),
    (1, 0.1, 0.1, 1),
    (1, 1, 0.1, 0.1),
    (0.1, 0.1, 1, 1),
    (1, 0.1, 1, 0.1),
)


def first_draft(problem: Problem, seed: int) -> Draft:
    draft = _quick_draft(problem, seed, Budget())
    assert draft, "only a budget can stop it"
    return draft


def _quick_draft(problem: Problem, seed: int, budget: Budget) -> Draft | None:
    task, limit = problem.task, 2 * problem.size**2
    is_small = problem.size <= FEW_WIRES
    if is_small and (draft := beam_search(problem, 16, _scorings(problem)[0], limit, seed, budget)):
        return draft
    if task.coupling is None:
        return decode(task.rows, task.permute, 1, seed, budget)
    if (done := eliminate(problem, 0, 1, seed, budget)) is None:
        return None
    gates, left, _ = done
    return Draft(gates, np.array([row.bit_length() - 1 for row in left]), "Steiner elimination")


def fresh_methods(problem: Problem) -> list[Method]:
    """The likeliest to win come first."""
    methods = []
    if fits_beam(problem) and (problem.size <= _DENSE_BEAM or _is_sparse(problem)):
        methods += [Method(partial(_by_beam, scoring=scoring)) for scoring in _scorings(problem)]
    if problem.size > FEW_WIRES:
        coupling = problem.task.coupling
        methods += _device_methods(problem, coupling) if coupling else _all_to_all_methods(problem)
    return methods


def _all_to_all_methods(problem: Problem) -> list[Method]:
    entries = problem.size**2
    methods = [
        Method(partial(_by_registers, bits=bits), 40 * entries) for bits in register_sizes(problem)
    ]
    if problem.size <= _DENSE_BEAM or _is_sparse(problem):
        methods.append(Method(_by_descent, 8 * entries, _descent_work(problem)))
    return [*methods, Method(_by_decoding)]


def _device_methods(problem: Problem, coupling: Coupling) -> list[Method]:
    size, ones = problem.size, _ones(problem.task.rows)
    methods = [Method(_by_elimination, 1_000_000 + 160 * size * size)]
    if not fits_beam(problem) and size <= _INVERT_UP_TO and ones <= size * min(16, size / 4):
        methods.insert(0, Method(partial(_by_device_descent, coupling=coupling), 1000 * ones))
    if (
        problem.by_depth
        and size in _LINE_SIZES
        and ones > 4 * size
        and (path := path_through(coupling))
    ):
        methods.insert(0, Method(partial(_by_line, path=path), 20 * size * size))
    return methods


def beam_within(attempt: Attempt, scoring: Scoring, slack: float = 0) -> Draft | None:
    """A beam search for a draft that costs at most that fraction more than the attempt's."""
    problem, size = attempt.problem, attempt.problem.size
    cost = attempt.draft.key(problem.task.metric)[0]
    limit = cost + int(slack * cost)
    steps = min(limit * (size // 2 if problem.by_depth else 1), 2 * size * size) + 1
    state_work = 0.5 * size if problem.task.coupling else 0.3 * size + size * size / 200
    width = attempt.width(steps * state_work, 64 * size + 4 * steps + 600)
    width = min(width, int(_STEP_WORK / state_work))
    scoring = replace(
        scoring, offset=scoring.offset * attempt.draw.choice((0.8, 0.9, 1, 1.1, 1.25))
    )
    return beam_search(problem, width, scoring, limit, attempt.seed(), attempt.budget)


def _scorings(problem: Problem) -> list[Scoring]:
    if problem.task.coupling and problem.by_depth:
        return [Scoring(1.5), Scoring(2.0), Scoring(0.8)]
    if problem.task.coupling:
        return [Scoring(0.8), Scoring(1.1), Scoring(0, 4)]
    if problem.by_depth:
        return [Scoring(0.5), Scoring(1.2), Scoring(0)]
    return [Scoring(-0.5, 3), Scoring(0.5), Scoring(0)]


def _ones(rows: Matrix) -> int:
    return sum(map(int.bit_count, rows))


def _is_sparse(problem: Problem) -> bool:
    """Whether greedy steps are likely to get anywhere."""
    size = problem.size
    most = size * min(16 + size / 8, 150)
    if _ones(problem.task.rows) <= most:
        return True
    return size <= _INVERT_UP_TO and _ones(problem.inverse) <= most


def _descent_work(problem: Problem) -> float:
    """About forty looks at every pair of rows that overlap."""
    size = problem.size
    weight = (_ones(problem.task.rows) + _ones(problem.inverse)) / (2 * size)
    return 0.3 * size * min(size, 2 * weight**2) * (weight + size / 64)


def _by_beam(attempt: Attempt, scoring: Scoring) -> Draft | None:
    # A near miss may win once it is polished.
    return beam_within(attempt, scoring, slack=0.25 * (len(attempt.draft.gates) > 20))


def _by_decoding(attempt: Attempt) -> Draft:
    problem, size = attempt.problem, attempt.problem.size
    width = attempt.width(size * size * (0.03 + size / 20_000), 9 * size)
    inverted = size <= _INVERT_UP_TO and attempt.draw.random() < 0.5
    rows = problem.inverse if inverted else problem.task.rows
    draft = decode(rows, problem.task.permute, width, attempt.seed(), attempt.budget)
    return draft.inverted() if inverted else draft


def _by_descent(attempt: Attempt) -> Draft | None:
    draw, problem = attempt.draw, attempt.problem
    scoring = Scoring(draw.uniform(0.7, 1.1) if problem.by_depth else draw.uniform(0.2, 0.9))
    greed = draw.uniform(0.8, 0.98) if attempt.work > 4 * problem.size**2 else 0.7
    ends = descend(problem, scoring, greed, attempt.seed(), attempt.budget)
    return _finished(attempt, ends, "greedy descent")


def _by_device_descent(attempt: Attempt, coupling: Coupling) -> Draft | None:
    task, draw = attempt.problem.task, attempt.draw
    layout = nearest_layout(attempt.problem, coupling) if task.permute else np.arange(task.size)
    rows = tuple(task.rows[row] for row in np.argsort(layout))
    attempt = replace(attempt, problem=Problem(replace(task, rows=rows, permute=False)))
    scoring = Scoring(draw.uniform(0.4, 1.0))
    greed = 0.85 if attempt.work > 500 * _ones(rows) else 0.7
    ends = descend(attempt.problem, scoring, greed, attempt.seed(), attempt.budget)
    draft = _finished(attempt, ends, "greedy descent")
    return draft and replace(draft, layout=layout)


def _by_line(attempt: Attempt, path: list[int]) -> Draft:
    return along_line(attempt.problem.task.rows, path[:: attempt.draw.choice((1, -1))])


def _by_registers(attempt: Attempt, bits: int) -> Draft | None:
    """Structure misleads any one score, so these attempts are many, small and varied."""
    draw, problem = attempt.draw, attempt.problem
    gates = min(len(attempt.draft.gates), 8 * problem.size)
    additions = draw.randint(1, 1 + 2 * gates // (3 * bits))
    opening = Scoring(draw.choice((0, 0.5, 1)))
    ends = open_by_registers(problem, bits, additions, opening, attempt.seed())
    power = draw.choice((0, 0.5, 1, 1.5) if problem.by_depth else (-0.5, 0, 0.5, 1))
    scoring = Scoring(power, weights=draw.choice(_VIEW_WEIGHTS))
    return _finished(attempt, ends, "beam search on registers", scoring)


def _by_elimination(attempt: Attempt) -> Draft | None:
    problem, size = attempt.problem, attempt.problem.size
    # Too free a choice of wires leaves a ragged device, but any number of columns may be tried.
    most_tries = attempt.draw.randint(2, 5) * (4 if problem.task.permute else 1)
    tries = max(1, min(most_tries, int(attempt.work / (8 * size * size))))
    core = min(size - 1, attempt.draw.randint(12, 16))
    ends = eliminate(problem, core, tries, attempt.seed(), attempt.budget)
    return ends and _finished(attempt, ends, "Steiner elimination")


def _finished(
    attempt: Attempt, ends: Ends, found_by: str, scoring: Scoring | None = None
) -> Draft | None:
    """Plan what a method left undone between the ends."""
    pieces = split(replace(attempt.problem.task, rows=ends.left))
    assert pieces, "allowed gates keep a task solvable"
    drafts = []
    for part in pieces.parts:
        problem = Problem(part.task)
        if (draft := _quick_draft(problem, attempt.seed(), attempt.budget)) is None:
            return None
        if fits_beam(problem):
            work = attempt.work / 2 * problem.size / attempt.problem.size
            smaller = replace(attempt, problem=problem, draft=draft, work=work)
            draft = beam_within(smaller, scoring or _scorings(problem)[0]) or draft
        drafts.append(draft)
    return replace(pieces.joined(drafts).between(ends.first, ends.last), found_by=found_by)
