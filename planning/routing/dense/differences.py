"""Constructions on a path whose wires hold the differences of neighbours."""

from collections.abc import Sequence
from itertools import pairwise

from planning.routing.dense.loom import Cnots, Loom


def by_swaps(loom: Loom, path: Sequence[int], least: int, *, centred: bool) -> Loom | None:
    """A swap network with two CNOTs to a swap: all pairs meet in n² CNOTs and 2n layers.

    None once they have met with fewer than the `least` terms placed. The ladders into and out of
    the differences end at the ground. If that is `centred` they are half as deep, but it has to be
    swapped like a qubit.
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


def by_ladders(loom: Loom, path: Sequence[int], least: int) -> Loom | None:
    """For a band: a ladder up and down joins each qubit with the next few, all in series.

    None once a sweep places fewer than the `least` terms.
    """
    agenda = loom.agenda
    while before := agenda.left:
        place = {loom.qubit_on(wire): at for at, wire in enumerate(path)}
        loom.follow(_ladders(path, 0))
        for qubit, at in list(place.items())[:-1]:
            # With the first rung, the next qubit is a leaf and can turn.
            reach = max([at + 2, *(place[other] for other in agenda.partners(qubit))])
            rungs = list(pairwise(path[at + 1 : reach + 1]))
            loom.follow([*rungs, *rungs[::-1], (path[at], path[at + 1])])
        if agenda.left and before - agenda.left < least:
            return None
        path = path[::-1]
    return loom


def _ladders(path: Sequence[int], ground: int) -> Cnots:
    for arm in (path[:ground], path[ground:][::-1]):
        yield from ((inner, outer) for outer, inner in pairwise(arm))
