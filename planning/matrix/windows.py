"""Replanning parts of a circuit: gates on a few wires that can be brought together."""

import random
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cnot_core.gf2 import matrix_of
from cnot_core.task import MatrixTask
from planning.kernels import kernel
from planning.kernels.arrays import Int8Array, Int64Array
from planning.matrix.draft import Array, Draft
from planning.matrix.problem import Problem

Replan = Callable[[MatrixTask, Draft], Draft | None]

_BEFORE, _INSIDE, _AFTER = range(3)
_CONTROL, _TARGET = 1, 2  # the roles that a wire has had, as bits


def replan_window(
    problem: Problem, draft: Draft, wires: int, length: int, replan: Replan, draw: random.Random
) -> Draft:
    """Hand a random window to `replan`, and keep its answer unless that is worse."""
    task, gates = problem.task, draft.gates
    first = max(0, draw.randrange(-min(length, len(gates)) // 4, len(gates) - 1))
    chosen = _choose_wires(problem, gates[first:], wires, draw)
    local = np.full(problem.size, -1)
    local[chosen] = np.arange(len(chosen))
    places = np.empty(len(gates) - first, np.int8)
    places = places[
        : _gather(gates[first:], local, length, places, np.zeros((2, task.size), np.int8))
    ]
    span = gates[first : first + len(places)]
    inside = local[span[places == _INSIDE]]
    if len(inside) < 2:
        return draft
    before = np.concatenate([gates[:first], span[places == _BEFORE]])
    after = np.concatenate([span[places == _AFTER], gates[first + len(places) :]])
    window = MatrixTask(
        matrix_of(inside.tolist(), len(chosen)),
        coupling=task.coupling and task.coupling.restricted_to(chosen.tolist()),
        permute=problem.swaps_are_free or (task.permute and bool((local[after] < 0).all())),
        metric=task.metric.restricted_to(chosen.tolist()),
    )
    answer = replan(window, Draft(inside, np.arange(len(chosen)), draft.found_by))
    if answer is None:
        return draft
    changed = answer.widened(chosen, problem.size).between(before, after)
    changed = replace(changed, layout=changed.layout[draft.layout], found_by=draft.found_by)
    # By count, depth is left to drift: walking among circuits of one length finds shorter ones.
    if problem.by_depth:
        return changed if changed.key(task.metric) <= draft.key(task.metric) else draft
    return changed if len(changed.gates) <= len(gates) else draft


def _choose_wires(problem: Problem, gates: Array, count: int, draw: random.Random) -> Array:
    """A connected set, grown from the first gate along those that follow."""
    if count >= problem.size:
        return np.arange(problem.size)
    chosen = set(gates[0].tolist())
    following = gates[: 4 * problem.size + 8 * count].tolist()
    for _ in range(3):
        for control, target in following:
            if (control in chosen) != (target in chosen) and draw.random() < 0.8:
                chosen.update((control, target))
                if len(chosen) >= count:
                    return np.array(sorted(chosen))
    return np.array(sorted(chosen))


@kernel
def _gather(
    gates: Int64Array, local: Int64Array, length: int, places: Int8Array, roles: Int8Array
) -> int:
    """Say of each gate whether it goes before, inside or after the window. Gives how many.

    roles[0] and roles[1] hold each wire's roles among the gates inside and after. Two gates
    commute unless the control of one is the target of the other.
    """
    count, stop = 0, 0
    for i in range(len(gates)):
        control, target = gates[i, 0], gates[i, 1]
        if roles[1, control] & _TARGET or roles[1, target] & _CONTROL:
            place = _AFTER
        elif local[control] >= 0 and local[target] >= 0:
            place, count, stop = _INSIDE, count + 1, i + 1
        else:
            blocked = roles[0, control] & _TARGET or roles[0, target] & _CONTROL
            place = _AFTER if blocked else _BEFORE
        places[i] = place
        if place != _BEFORE:
            roles[place - 1, control] |= _CONTROL
            roles[place - 1, target] |= _TARGET
        if count == length or i > stop + 16 * len(local):
            break
    return stop
