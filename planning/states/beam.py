"""One run of the beam, from any point of a plan."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cnot_core.budget import Budget
from cnot_core.pauli import X, Y, Z
from planning.states.beam_kernels import Beam, advance
from planning.states.light_rows import light_rows
from planning.states.problem import Problem
from planning.states.row_kernels import Search, Tables
from planning.states.rows import Letters, Move, clocks_after, entangled, packed
from planning.states.styles import Style

_UNIT = 256  # the price of a span of 4 over that of 3
_FACTOR = 32  # that of an ordinary row
_WORK_PER_CALL = 4_000_000
_MEMORY_WORDS = 1 << 23  # for the states of one beam, and again for its history or its samples
_MAX_CANDIDATES = 1 << 15
_MAX_TREE_WORK = 50_000_000  # for one step


class Limits(NamedTuple):
    moves: int  # of the whole plan
    depth: int = 1 << 30
    work: float = math.inf


class Run(NamedTuple):
    moves: list[Move]  # with those that it started from
    is_complete: bool
    work: int  # in units of about one row scored


def beam_search(
    problem: Problem,
    start: Sequence[Move],
    style: Style,
    width: int,
    limits: Limits,
    draw: np.random.Generator,
    budget: Budget,
) -> Run:
    """Goes on from `start`.

    If it gets stuck or meets a limit, it gives the moves up to the best state that it met.
    """
    letters, stabilisers, wires = _remainder(problem, start)
    if not len(wires):
        return Run(list(start), True, 0)
    size = len(letters) * (len(wires) // 32 + 2)
    rounds = max(2, min(40 + 4 * width, 300, _MEMORY_WORDS // (8 * size * (len(wires) // 128 + 1))))
    spare = round(style.spare * min(stabilisers, len(wires)))
    letters, stabilisers = light_rows(letters, stabilisers, rounds, spare, draw)
    work = rounds * size * len(letters) // 24
    homes = np.concatenate([np.full(stabilisers, -1), problem.homes[problem.stabilisers :]])
    kinds = np.bitwise_or.reduce(letters, axis=1)
    is_css = not (kinds == Y).any()
    factors = _FACTOR * np.exp(style.noise * draw.uniform(-1, 1, len(letters)))
    if is_css and (kinds == style.leading).any():
        factors[kinds != style.leading] *= style.others
        used = factors > 0
        letters, homes, factors = letters[used], homes[used], factors[used]
        stabilisers = int(used[:stabilisers].sum())
    if problem.coupling:  # each move that is scored grows a tree for each row that it changes
        trees = (np.count_nonzero(letters, axis=1) ** 3).sum() / len(wires)
        if style.tries * trees > _MAX_TREE_WORK:
            return Run(list(start), False, work)

    searches = Search.zeros(1)
    s = searches[0]
    clocks = np.array(clocks_after(start, problem.wires))[wires]
    state = _laid_out(s, letters, clocks)
    steps = max(0, limits.moves - len(start))
    room = min(_MEMORY_WORDS // (2 * len(state)), _MAX_CANDIDATES)
    s.width = width = max(1, min(width, int(room / style.surplus), _MEMORY_WORDS // (steps + 1)))
    kept = math.ceil(width * style.surplus)
    s.stabilisers, s.alive, s.tries, s.max_depth = stabilisers, 1, style.tries, limits.depth
    s.on_graph = problem.coupling is not None
    s.is_placed = s.on_graph or bool((homes >= 0).any())
    s.is_css = is_css
    s.haste, s.sidesteps = round(_UNIT * _FACTOR * style.haste), round(256 * style.sidesteps)
    s.patience, s.random[0] = 20 + len(wires) * (2 if s.on_graph else 1), draw.integers(1 << 62)
    s.work, s.is_focused = work, style.is_focused

    tables = Tables(
        _prices(style, 4 * len(wires) + 4),
        np.ceil(factors).astype(np.int64),
        homes,
        problem.distances,
        draw.integers(1 << 40, size=len(letters)),
        *(np.zeros(n, np.int64) for n in (s.row_words, s.wires + 1, s.wires, s.column_words)),
    )
    beam = Beam(
        np.empty((2, kept, len(state)), np.int64),
        np.zeros(width, np.int64),
        np.empty(kept, np.int64),
        np.empty(kept, np.int64),
        np.zeros(256 << kept.bit_length(), np.int64),
        np.empty((steps, width), np.int64),
        problem.neighbours,
    )
    beam.states[0, 0] = state
    while True:
        advance(searches, tables, beam, int(min(s.work + _WORK_PER_CALL, limits.work)))
        if s.is_over or s.work > limits.work or budget.expired:
            break

    found, rank, names = [], s.best_place, wires.tolist()
    for step in reversed(range(s.best_step)):
        candidate = int(beam.history[step, rank])
        rank, move = candidate >> 48, candidate & 0xFFFFFFFF
        found.append((names[move >> 18], move >> 2 & 3, names[move >> 4 & 0x3FFF], move & 3))
    return Run([*start, *reversed(found)], bool(s.best_price == 0), int(s.work))


def _remainder(problem: Problem, start: Sequence[Move]) -> tuple[Letters, int, np.ndarray]:
    """The rows after these moves, their number of stabilisers, and the wires that still matter."""
    letters, stabilisers = entangled(problem.letters, start), problem.stabilisers
    if problem.coupling or stabilisers < len(letters):
        return letters, stabilisers, np.arange(problem.wires)
    # In a pure state, a wire is free if the stabilisers have only one letter on it.
    wires = np.flatnonzero(sum((letters == letter).any(axis=0) for letter in (Z, X, Y)) > 1)
    return letters[:, wires], stabilisers, wires


def _laid_out(s: Search, letters: Letters, clocks: np.ndarray) -> np.ndarray:
    """The first state, whose spans the kernel fills in. Notes its layout in the search."""
    rows, columns = packed(letters), packed(letters.T)
    s.rows, s.wires = letters.shape
    s.row_words, s.column_words = rows.shape[1] // 2, columns.shape[1] // 2
    s.columns_at, s.spans_at = rows.size, rows.size + columns.size
    s.weights_at, s.clocks_at = s.spans_at + s.rows, s.spans_at + 2 * s.rows
    spans, totals = np.zeros(2 * s.rows, np.int64), np.zeros(4, np.int64)
    return np.concatenate([rows.ravel(), columns.ravel(), spans, clocks, totals])


def _prices(style: Style, spans: int) -> np.ndarray:
    """Concave, so that it pays to finish a row that is nearly done."""
    slopes = ((np.arange(1, spans) + style.shift) / (3 + style.shift)) ** (style.power - 1)
    return np.concatenate([[0, 0], np.ceil(_UNIT * slopes).cumsum()]).astype(np.int64)
