"""Cutting a task into smaller ones on separate wires, and leaving out the wires at rest."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from cnot_core.coupling import Coupling
from cnot_core.gf2 import Matrix, bits
from cnot_core.task import MatrixTask
from planning.matrix.draft import Array, Draft, gate_array
from planning.matrix.reach import reachable_layout
from planning.steiner_tree import steiner_tree

_WHOLE_DEVICE_UP_TO = 10  # wires; so few are searched together, since a detour may be shorter


@dataclass(frozen=True)
class Part:
    wires: Array
    task: MatrixTask  # solvable, even with its rows where they are
    start: Draft | None


@dataclass(frozen=True)
class Split:
    parts: list[Part]
    layout: Array  # the wire on which the parts expect each row

    def joined(self, drafts: list[Draft]) -> Draft:
        """The whole task's draft, from one for each part."""
        moved, gates = np.arange(len(self.layout)), [gate_array(())]
        for part, draft in zip(self.parts, drafts, strict=True):
            moved[part.wires] = part.wires[draft.layout]
            gates.append(part.wires[draft.gates])
        largest = max(drafts, key=lambda draft: len(draft.gates), default=None)
        return Draft(np.concatenate(gates), moved[self.layout], largest.found_by if largest else "")


def split(task: MatrixTask, start: Draft | None = None) -> Split | None:
    """None if no circuit exists."""
    layout = start.layout.tolist() if start else _first_layout(task)
    if layout is None:
        return None
    rows = [0] * task.size
    for row, wire in zip(task.rows, layout, strict=True):
        rows[wire] = row
    groups = _unions(row | 1 << wire for wire, row in enumerate(rows) if row != 1 << wire)
    if start and groups:
        pairs = np.unique(start.gates[:, 0] * task.size + start.gates[:, 1]).tolist()
        used = (1 << pair // task.size | 1 << pair % task.size for pair in pairs)
        moving = sum(groups)
        groups = [group for group in _unions([*groups, *used]) if group & moving]
    if task.coupling:
        groups = _regions(task.coupling, groups)
    return Split(
        [_part(task, tuple(rows), group, start) for group in groups], np.array(layout, int)
    )


def _first_layout(task: MatrixTask) -> list[int] | None:
    layout = list(range(task.size))
    if task.permute:  # put each row on a wire that is an input of its own block
        blocks = _unions(task.rows)
        block_of = {wire: index for index, block in enumerate(blocks) for wire in bits(block)}
        homes = [block_of[row.bit_length() - 1] for row in task.rows]
        strays = [i for i, home in enumerate(homes) if block_of[i] != home]
        wires = sorted(strays, key=block_of.__getitem__)
        for i, wire in zip(sorted(strays, key=homes.__getitem__), wires, strict=True):
            layout[i] = wire
    if task.coupling is None:
        return layout
    return reachable_layout(task.rows, task.coupling, task.permute, layout)


def _unions(sets: Iterable[int]) -> list[int]:
    """The unions of the sets that overlap."""
    groups: list[int] = []
    covered = 0
    for wires in sets:
        if not wires & covered:
            groups.append(wires)
        elif wires & ~groups[-1]:
            touched = sum(group for group in groups if group & wires)
            groups = [group for group in groups if not group & wires] + [wires | touched]
        covered |= wires
    return groups


def _regions(coupling: Coupling, groups: list[int]) -> list[int]:
    """The groups with the wires that their gates must pass through, or may gain from."""
    if coupling.is_directed or coupling.size <= _WHOLE_DEVICE_UP_TO:
        components = _unions(1 << control | 1 << target for control, target in coupling.arcs)
        moving = sum(groups)
        return [component for component in components if component & moving]
    regions = []
    for group in groups:
        wires = list(bits(group))
        tree = steiner_tree(coupling.neighbours, wires[0], wires, range(coupling.size)) or []
        regions.append(group | sum(1 << child for _, child in tree))
    return _unions(regions)


def _part(task: MatrixTask, rows: Matrix, group: int, start: Draft | None) -> Part:
    wires = list(bits(group))
    if len(wires) == task.size:
        part = replace(task, rows=rows)
    else:
        part = replace(task, rows=rows).restricted_to(wires)
    if start:
        local = np.full(task.size, -1)
        local[wires] = np.arange(len(wires))
        gates = local[start.gates[local[start.gates[:, 0]] >= 0]]
        start = Draft(gates, np.arange(len(wires)), start.found_by)
    return Part(np.array(wires), part, start)
