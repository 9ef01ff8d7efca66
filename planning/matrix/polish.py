"""The ways to improve a draft by local changes."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from cnot_core.engine import MatrixEngine
from cnot_core.task import MatrixTask
from planning.matrix.attempt import Attempt, Method
from planning.matrix.beam import Scoring
from planning.matrix.draft import Draft
from planning.matrix.methods import beam_within
from planning.matrix.problem import WORD, Problem
from planning.matrix.rewriting import anneal
from planning.matrix.windows import replan_window

_SLIDE_WORK = 0.4
_WINDOW_WORK = 300  # to cut a window out and put it back
_STEP_WORK = 25  # the interpreter's part in a step of the beam


class _Shape(NamedTuple):
    """The most that a window may take."""

    wires: int
    gates: int
    work: float


_ANNEALED = _Shape(WORD, 400, 10_000)
_EXACT = _Shape(5, 12, 5_000)


def polishers(problem: Problem, gates: int, window_solver: MatrixEngine | None) -> list[Method]:
    """For drafts of about that many gates. The first is the one that suits a fresh draft."""
    work = min(200 * gates, 500_000)
    if problem.task.coupling:
        methods = [Method(partial(_by_beam_windows, width=width), work) for width in (10, 100)]
    else:
        # Many quick windows that change the circuit without shortening it open the way for others.
        methods = [
            Method(_by_annealing if problem.size <= WORD else _by_annealed_windows, work / 2),
            Method(partial(_by_beam_windows, width=1.5), work / 2),
            Method(partial(_by_beam_windows, width=20), work / 2),
        ]
    if window_solver and problem.size > _EXACT.wires:
        methods.append(Method(partial(_by_exact_windows, solver=window_solver), work / 2))
    return methods


def _by_annealing(attempt: Attempt) -> Draft:
    heat = 0.004 * 6 ** attempt.draw.random()
    slides = int(attempt.work / _SLIDE_WORK)
    return anneal(attempt.problem, attempt.draft, slides, heat, attempt.seed(), attempt.budget)


def _by_annealed_windows(attempt: Attempt) -> Draft:
    return _by_windows(attempt, lambda: _ANNEALED, _by_annealing)


def _by_beam_windows(attempt: Attempt, width: float) -> Draft:
    problem, draw = attempt.problem, attempt.draw

    def shape() -> _Shape:
        wires = min(
            problem.size, draw.randint(6, 16) if problem.task.coupling else draw.randint(8, 28)
        )
        if problem.by_depth and not problem.task.coupling and draw.random() < 0.5:
            wires = min(problem.size, WORD)  # only whole layers can be saved
        gates = int(wires * draw.uniform(2, 6 if problem.task.coupling else 3))
        return _Shape(wires, gates, width * wires * gates / 2)

    def replan(window: Attempt) -> Draft | None:
        powers = (0.5, 0.75, 1.0) if problem.task.coupling else (0, 0.5, 1.0)
        return beam_within(window, Scoring(draw.choice(powers)))

    return _by_windows(attempt, shape, replan)


def _by_exact_windows(attempt: Attempt, solver: MatrixEngine) -> Draft:
    def replan(window: Attempt) -> Draft | None:
        plan = solver.solve(
            window.problem.task, window.budget.share(jobs=1), window.draft.plan()
        ).plan
        return Draft.of(plan, solver.name) if plan else None

    return _by_windows(attempt, lambda: _EXACT, replan)


def _by_windows(
    attempt: Attempt, next_shape: Callable[[], _Shape], run: Callable[[Attempt], Draft | None]
) -> Draft:
    draft, left = attempt.draft, attempt.work

    def replan(task: MatrixTask, start: Draft) -> Draft | None:
        nonlocal left
        work = shape.work * len(start.gates) / shape.gates * task.size / shape.wires
        left -= work + _STEP_WORK * len(start.gates)
        return run(replace(attempt, problem=Problem(task), draft=start, work=work))

    while left > 0 and len(draft.gates) > 2 and not attempt.budget.expired:
        shape = next_shape()
        draft = replan_window(
            attempt.problem, draft, shape.wires, shape.gates, replan, attempt.draw
        )
        left -= _WINDOW_WORK + len(draft.gates) / 100
    return draft
