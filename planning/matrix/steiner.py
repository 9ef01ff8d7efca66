"""Small trees that join given wires of a device."""

from collections import deque
from collections.abc import Collection, Container, Sequence
from functools import lru_cache

import numpy as np

from planning.matrix.draft import Array
from problem_gen.devices.coupling import Coupling

TABLE_WIRES = 20

Neighbours = Sequence[Sequence[int]]
Tree = list[tuple[int, int]]  # (parent, child), each parent before its children


@lru_cache(maxsize=64)
def steiner_table(coupling: Coupling) -> Array:
    """For each set of wires, the size of the least connected set that holds it."""
    sets = np.arange(1 << coupling.size, dtype=np.int32)
    around = np.zeros_like(sets)  # each set with its neighbours
    for wire, neighbours in enumerate(coupling.neighbours):
        around[1 << wire : 2 << wire] = around[: 1 << wire] | sum(
            1 << w for w in (wire, *neighbours)
        )
    reached = sets & -sets
    while not np.array_equal(further := around[reached] & sets, reached):
        reached = further
    table = np.where(reached == sets, np.bitwise_count(sets), coupling.size).astype(np.uint8)
    for wire in range(coupling.size):
        halves = table.reshape(-1, 2, 1 << wire)
        np.minimum(halves[:, 0], halves[:, 1], out=halves[:, 0])
    return table


def steiner_tree(
    successors: Neighbours, root: int, terminals: Collection[int], usable: Container[int]
) -> Tree | None:
    """Grown by a short path to the nearest terminal, again and again. None if one is cut off."""
    missing = set(terminals) - {root}
    tree: Tree = []
    distance, parent = {root: 0}, {}
    queue = deque([root])
    while missing and queue:
        wire = queue.popleft()
        for other in successors[wire]:
            if other not in usable or distance.get(other, len(successors)) <= distance[wire] + 1:
                continue
            distance[other], parent[other] = distance[wire] + 1, wire
            if other not in missing:
                queue.append(other)
                continue
            missing.remove(other)
            path = []
            while distance[other]:
                path.append((parent[other], other))
                distance[other] = 0
                queue.appendleft(other)
                other = parent[other]
            tree += reversed(path)
    return None if missing else tree
