"""Where on a device a row can end: a wire can carry only inputs that have a path to it."""

from collections import defaultdict
from functools import lru_cache

import numpy as np

from cnot_core.coupling import Coupling
from cnot_core.gf2 import Matrix, bits, transpose
from planning.matrix.device import distances
from planning.matrix.draft import Array
from planning.matrix.problem import Problem, bit_array

_WORTH_MOVING = 3  # times the spread


@lru_cache(maxsize=64)
def sources(coupling: Coupling) -> tuple[int, ...]:
    """For each wire, the set of wires with a path to it, itself included."""
    predecessors = [0] * coupling.size
    for control, target in coupling.arcs:
        predecessors[target] |= 1 << control
    found: list[int] = []
    for wire in range(coupling.size):
        reached = waiting = 1 << wire
        while waiting:
            other = (waiting & -waiting).bit_length() - 1
            if other < wire:  # its answer is complete, so there is no need to search from it
                reached |= found[other]
                waiting &= ~found[other]
            else:
                waiting = waiting ^ 1 << other | predecessors[other] & ~reached
                reached |= predecessors[other]
        found.append(reached)
    return tuple(found)


def reachable_layout(
    rows: Matrix, coupling: Coupling, permute: bool, wish: list[int]
) -> list[int] | None:
    """A wire for each row that its inputs can reach, near to `wish`. None if no circuit exists."""
    allowed = sources(coupling)
    if not any(row & ~allowed[wire] for row, wire in zip(rows, wish, strict=True)):
        return wish
    if not permute:
        return None
    # Rows are independent, so no more of them fit in a set of sources than it has wires. Going
    # from the small sets to the large therefore leaves no choice of the rows that a group gets.
    groups = defaultdict(list)
    for wire, inputs in enumerate(allowed):
        groups[inputs].append(wire)
    layout, unplaced = list(wish), (1 << len(rows)) - 1
    for inputs in sorted(groups, key=int.bit_count):
        fitting = [i for i in bits(unplaced) if not rows[i] & ~inputs]
        if len(fitting) != len(groups[inputs]):
            return None
        spare = set(groups[inputs]) - {wish[i] for i in fitting}
        for i in fitting:
            layout[i] = wish[i] if allowed[wish[i]] == inputs else spare.pop()
            unplaced ^= 1 << i
    return layout


def nearest_layout(problem: Problem, coupling: Coupling) -> Array:
    """A wire for each row in the midst of its inputs. The rows must be reachable where they are."""
    from scipy.optimize import linear_sum_assignment

    needs = bit_array(problem.task.rows) + bit_array(transpose(problem.inverse))
    costs = needs.astype(float) @ distances(coupling).astype(float) ** 2
    names: dict[int, int] = {}
    groups = np.array([names.setdefault(inputs, len(names)) for inputs in sources(coupling)])
    costs[groups[:, np.newaxis] != groups] = np.inf
    unmoved, layout = linear_sum_assignment(costs)
    # Rows that were made in place by local gates are best undone in place.
    return unmoved if costs.trace() <= _WORTH_MOVING * costs[unmoved, layout].sum() else layout
