"""Optimal costs by plain exhaustive search: what the engines are tested against.

It shares no search code with them. Meant for four wires at most; each table is made once.
"""

import itertools
import random
from dataclasses import replace
from functools import cache

import numpy as np

from cnot_core.cost import Metric
from cnot_core.coupling import Coupling
from cnot_core.gf2 import matrix_of
from cnot_core.plan import Plan
from cnot_core.task import MatrixTask

_SCALE = 1000  # a table holds cost × _SCALE + the tie-break
_NEVER = 2**30


def optimum(task: MatrixTask) -> int | None:
    """The least cost in the task's metric; None if no plan exists."""
    found = _entry(task)
    return None if found is None else found // _SCALE


def fewest_cnots_at_least_depth(task: MatrixTask) -> int | None:
    found = _entry(replace(task, metric=Metric.DEPTH))
    return None if found is None else found % _SCALE


def solves(task: MatrixTask, plan: Plan) -> bool:
    """Whether the plan is legal and computes the matrix."""
    wires, in_order = matrix_of(plan.cnots, task.size), list(range(task.size))
    return (
        all(task.allows(*cnot) for cnot in plan.cnots)
        and (sorted(plan.layout) if task.permute else list(plan.layout)) == in_order
        and tuple(wires[wire] for wire in plan.layout) == task.rows
    )


@cache
def all_matrices(size: int) -> list[tuple[int, ...]]:
    """Every invertible matrix."""
    table = _table(size, tuple(itertools.permutations(range(size), 2)), Metric.COUNT)
    codes = np.flatnonzero(table < _NEVER).tolist()
    return [tuple(code >> size * i & (1 << size) - 1 for i in range(size)) for code in codes]


def graphs(size: int) -> dict[str, Coupling | None]:
    """No graph, two-way graphs, and one-way graphs that do and do not reach every matrix."""
    line = [(i, i + 1) for i in range(size - 1)]
    return {
        "complete": None,
        "line": Coupling.from_edges(line),
        "star": Coupling.from_edges((0, i) for i in range(1, size)),
        "one-way line": Coupling.from_edges(line, directed=True),
        "one-way ring": Coupling.from_edges([*line, (size - 1, 0)], directed=True),
    }


def random_task(draw: random.Random, size: int, gates: int, **rules) -> MatrixTask:
    """The task of `gates` random CNOTs that the rules allow, so it has a plan."""
    empty = MatrixTask(matrix_of([], size), **rules)
    return replace(empty, rows=matrix_of(draw.choices(empty.arcs(), k=gates), size))


def _entry(task: MatrixTask) -> int | None:
    table = _table(task.size, tuple(task.arcs()), task.metric)
    orders = itertools.permutations(task.rows) if task.permute else [task.rows]
    best = min(table.item(_code(rows)) for rows in orders)
    return best if best < _NEVER else None


def _code(rows) -> int:
    return sum(row << len(rows) * i for i, row in enumerate(rows))


@cache
def _table(size: int, arcs: tuple, metric: Metric) -> np.ndarray:
    """Breadth-first search from the identity; a step is a CNOT, or by depth a layer."""
    steps = [
        step
        for gates in range(1, 1 + (1 if metric is Metric.COUNT else size // 2))
        for step in itertools.combinations(arcs, gates)
        if len({wire for arc in step for wire in arc}) == 2 * gates
    ]
    table = np.full(1 << size * size, _NEVER, np.int32)
    frontier = np.array([_code(matrix_of([], size))])
    table[frontier] = 0
    for cost in itertools.count(1):
        for step in steps:
            reached = frontier
            for control, target in step:
                reached = reached ^ (reached >> size * control & (1 << size) - 1) << size * target
            table[reached] = np.minimum(table[reached], table[frontier] + _SCALE + len(step))
        frontier = np.flatnonzero(table // _SCALE == cost)
        if not frontier.size:
            return table
