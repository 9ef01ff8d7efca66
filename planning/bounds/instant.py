"""The best of the bounds that need no search."""

from collections.abc import Iterator
from functools import lru_cache

from cnot_core.bound import Bound, Evidence
from cnot_core.task import MatrixTask
from planning.bounds.graphs import cut_ranks, farthest_input, idle_wires_crossed
from planning.bounds.structure import Structure

_WIDEST_CUT = 160  # each cut takes an elimination
_GATES_ON_A_SPARE_WIRE = 4  # one that is restored is of no use unless twice target, twice control


# Several engines ask about the same matrix in turn.
_structure = lru_cache(maxsize=16)(Structure)


def lower_bound(task: MatrixTask) -> Bound:
    """No plan on the task's wires costs less."""
    structure = _structure(task.rows, task.permute)
    bounds = _by_depth if task.metric.by_depth else _by_count
    value, reason = max(bounds(task, structure), key=lambda bound: bound[0])
    return Bound(value, Evidence.ARGUMENT, reason)


def spare_wires_of_use(task: MatrixTask, count: int) -> int:
    """The most further wires that a shortest plan can touch, if it has under `count` CNOTs."""
    structure = _structure(task.rows, task.permute)
    if count <= structure.changed_wires or (count <= _GATES_ON_A_SPARE_WIRE and not task.permute):
        return 0
    return max(0, (count - 1 - structure.link_bound) // 2)


def _by_count(task: MatrixTask, structure: Structure) -> Iterator[tuple[int, str]]:
    yield structure.link_bound, "components and rank"
    yield structure.changed_wires, "wires that must change"
    if task.coupling and task.size > 2:
        detour = 2 * idle_wires_crossed(structure.groups, task.coupling)
        yield structure.link_bound + detour, "components and the wires between them"
        if not task.permute and task.size <= _WIDEST_CUT:
            yield cut_ranks(task.rows, task.coupling), "ranks across cuts of the graph"


def _by_depth(task: MatrixTask, structure: Structure) -> Iterator[tuple[int, str]]:
    heaviest = max((row.bit_count() for view in structure.views for row in view), default=1)
    yield (heaviest - 1).bit_length(), "a layer at most doubles a parity"
    count = max(value for value, _ in _by_count(task, structure))
    yield -(-count // max(1, task.size // 2)), "CNOTs that fit in a layer"
    if task.coupling and not task.permute:
        yield farthest_input(task.rows, task.coupling), "distance on the graph"
