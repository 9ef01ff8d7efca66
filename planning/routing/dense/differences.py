"""A swap network on a path whose wires hold the differences of neighbours.

Two CNOTs exchange two qubits, so all pairs meet in about n² CNOTs and 2n layers.
"""

from collections.abc import Sequence
from itertools import pairwise

from planning.routing.dense.loom import Cnots, Loom


def by_differences(loom: Loom, path: Sequence[int], least: int, *, centred: bool) -> Loom | None:
    """None once all pairs have met with fewer than the `least` terms placed.

    The ladders into and out of the differences end at the ground. If that is `centred` they are
    half as deep, but it has to be exchanged like a qubit.
    """
    size, agenda = len(path), loom.agenda
    ground = size // 2 if centred else 0  # it is between the wire before and this one
    loom.follow(_ladders(path, ground))
    rounds, before = 0, agenda.left
    while agenda.left:
        middles = range(rounds % 2 if centred else 1 + rounds % 2, size, 2)
        # Half way through an exchange one of the two is a leaf, and they take turns at that.
        for side in (1, -1) if rounds % 2 else (-1, 1):
            loom.follow((path[at], path[at + side]) for at in middles if 0 <= at + side < size)
        ground += (ground in middles) - (ground - 1 in middles)
        rounds += 1
        if agenda.left and rounds % (size + 1) == 0:
            if before - agenda.left < least:
                return None
            before = agenda.left
    loom.follow(list(_ladders(path, ground))[::-1])
    return loom


def _ladders(path: Sequence[int], ground: int) -> Cnots:
    for arm in (path[:ground], path[ground:][::-1]):
        yield from ((inner, outer) for outer, inner in pairwise(arm))
