"""Small trees that join given wires of a device of any size. Plain Python."""

from collections.abc import Collection, Container, Sequence
from heapq import heappop, heappush

Neighbours = Sequence[Sequence[int]]
Tree = list[tuple[int, int]]  # (parent, child), each parent before its children


def steiner_tree(
    successors: Neighbours, root: int, terminals: Collection[int], usable: Container[int]
) -> Tree | None:
    """None if a terminal is cut off."""
    tree, cut_off = partial_steiner_tree(successors, root, terminals, usable)
    return None if cut_off else tree


def partial_steiner_tree(
    successors: Neighbours, root: int, terminals: Collection[int], usable: Container[int]
) -> tuple[Tree, set[int]]:
    """Grown by a short path to the nearest terminal, again and again. Also gives those cut off."""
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
    return tree, missing
