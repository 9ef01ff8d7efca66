"""Small trees that join given wires of a device."""

from collections.abc import Collection, Container, Sequence
from functools import lru_cache
from heapq import heappop, heappush

import numpy as np
import rustworkx

from cnot_core.coupling import Coupling
from planning.matrix.draft import Array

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


@lru_cache(maxsize=2)
def distances(coupling: Coupling) -> Array:
    """Between the wires of a connected device, whatever the arrows."""
    graph = rustworkx.PyGraph()
    graph.extend_from_edge_list(sorted(coupling.arcs))
    return rustworkx.distance_matrix(graph, parallel_threshold=coupling.size + 1).astype(np.int16)


def ways_home(coupling: Coupling) -> Array:
    """[home, wire]: the next wire on a shortest way from there to home."""
    toward = np.empty((coupling.size, coupling.size), np.int32)
    for wire, neighbours in enumerate(coupling.neighbours):
        choices = np.array([wire, *neighbours])
        toward[:, wire] = choices[distances(coupling)[choices].argmin(axis=0)]
    return toward


def steiner_tree(
    successors: Neighbours, root: int, terminals: Collection[int], usable: Container[int]
) -> Tree | None:
    """Grown by a short path to the nearest terminal, again and again. None if one is cut off."""
    missing = set(terminals) - {root}
    tree: Tree = []
    distance, parent = {root: 0}, {}
    queue = [(0, 0, root)]  # the nearest first, and of those the one beside the most terminals

    def promise(wire: int) -> int:
        return -len(missing.intersection(successors[wire]))

    while missing and queue:
        _, promised, wire = heappop(queue)
        if promised and promised < promise(wire):
            heappush(queue, (distance[wire], promise(wire), wire))
            continue
        for other in successors[wire]:
            if other not in usable or distance.get(other, len(successors)) <= distance[wire] + 1:
                continue
            distance[other], parent[other] = distance[wire] + 1, wire
            if other not in missing:
                heappush(queue, (distance[other], promise(other), other))
                continue
            missing.remove(other)
            path = []
            while distance[other]:
                path.append((parent[other], other))
                distance[other] = 0
                heappush(queue, (0, 0, other))
                other = parent[other]
            tree += reversed(path)
    return None if missing else tree
