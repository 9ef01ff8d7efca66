"""The ways to improve a draft by local changes."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from planning.matrix.beam import Scoring
from planning.matrix.draft import Draft
from planning.matrix.methods import Attempt, Method, by_beam
from planning.matrix.problem import WORD, Problem
from planning.matrix.rewriting import anneal
from planning.matrix.windows import replan_window
from problem_gen.engine import MatrixEngine
from problem_gen.task import MatrixTask

_SLIDE_WORK = 0.4
_WINDOW_WORK = 400  # to cut a window out and put it back
_EXACT_WORK = 5000
_EXACT_WIRES, _EXACT_GATES = 5, 12


def polishers(problem: Problem, window_solver: MatrixEngine | None) -> list[Method]:
    """The first is the one that suits a fresh draft."""
    methods: list[Method] = [_by_beam_windows]
    if problem.task.coupling is None:
        methods.insert(0, _by_annealing if problem.size <= WORD else _by_annealed_windows)
    if window_solver and problem.size > _EXACT_WIRES:
        methods.append(partial(_by_exact_windows, solver=window_solver))
    return methods


def _by_annealing(attempt: Attempt) -> Draft:
    heat = attempt.draw.uniform(0.01, 0.06)
    slides = int(attempt.work / _SLIDE_WORK)
    return anneal(attempt.problem, attempt.best, slides, heat, attempt.seed(), attempt.budget)


def _by_annealed_windows(attempt: Attempt) -> Draft:
    def shape() -> tuple[int, int, float]:
        return WORD, 400, 10_000

    return _by_windows(attempt, shape, _by_annealing)


def _by_beam_windows(attempt: Attempt) -> Draft:
    problem, draw = attempt.problem, attempt.draw

    def shape() -> tuple[int, int, float]:
        wires = min(problem.size, draw.randint(5, 16))
        length = int(wires * draw.uniform(2, 6 if problem.task.coupling else 3))
        width = min(200, 10 + attempt.work / (100 * len(attempt.best.gates)))
        return wires, length, width * wires * length / 2

    def replan(window: Attempt) -> Draft | None:
        return by_beam(window, Scoring(draw.choice((0.5, 0.75, 1.0))))

    return _by_windows(attempt, shape, replan)


def _by_exact_windows(attempt: Attempt, solver: MatrixEngine) -> Draft:
    def replan(window: Attempt) -> Draft | None:
        budget = window.budget.share(jobs=1)
        plan = solver.solve(window.problem.task, budget, window.best.plan()).plan
        return plan and Draft.of(plan, solver.name)

    return _by_windows(attempt, lambda: (_EXACT_WIRES, _EXACT_GATES, _EXACT_WORK), replan)


def _by_windows(
    attempt: Attempt, shape: Callable[[], tuple[int, int, float]], method: Method
) -> Draft:
    """`shape` gives each window's most wires, most gates and work."""
    draft, left = attempt.best, attempt.work

    def replan(task: MatrixTask, start: Draft) -> Draft | None:
        nonlocal left
        share = work * len(start.gates) / length * task.size / wires
        left -= share + 30 * len(start.gates)
        return method(replace(attempt, problem=Problem(task), best=start, work=share))

    while left > 0 and len(draft.gates) > 2 and not attempt.budget.expired:
        wires, length, work = shape()
        draft = replan_window(attempt.problem, draft, wires, length, replan, attempt.draw)
        left -= _WINDOW_WORK + len(draft.gates) / 100
    return draft
