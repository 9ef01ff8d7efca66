"""Twines (Klaver et al., arXiv 2408.10907; Dreier et al., arXiv 2501.14020).

Each qubit in turn travels from the front of a comb to its back, and leaves on every wire its parity
with that wire's qubit: for two CNOTs on the spine, and for one on a tooth. It then parks, alone.
"""

from collections.abc import Iterator
from itertools import pairwise

from planning.routing.dense.combs import Comb
from planning.routing.dense.loom import Cnots, Loom


def by_twines(loom: Loom, comb: Comb, least: int) -> Loom | None:
    """None once a twine places fewer than the `least` terms."""
    first = 0  # what the first twine has placed
    while left := loom.agenda.left:
        if first:
            loom, comb = _with_another(loom, comb, min(left, 0.9 * first))
        else:
            first = left - _twined(loom, comb).agenda.left
        if loom.agenda.left and left - loom.agenda.left < least:
            return None
    return loom


def _with_another(loom: Loom, comb: Comb, enough: float) -> tuple[Loom, Comb]:
    """The qubits are where the last one left them, so it is tried from each end, and each way.

    From the other end it can start when the last is half done.
    """
    comb = comb.around({w for w in comb.wires if loom.agenda.has_partners(loom.qubit_on(w))})
    tries, turned = [], comb.turned()
    for weave, along in ((_twined, turned), (_undone, comb), (_twined, comb), (_undone, turned)):
        tries.append((weave(loom.forked(), along), along))
        if loom.agenda.left - tries[-1][0].agenda.left >= enough:
            break
    return min(tries, key=lambda one: one[0].agenda.left)


def _twined(loom: Loom, comb: Comb) -> Loom:
    agenda, waiting = loom.agenda, set(map(loom.qubit_on, comb.wires))
    for qubit, (cnots, rest, parked) in zip(
        list(map(loom.qubit_on, comb.wires)), _passes(comb), strict=True
    ):
        loom.follow(cnots)
        waiting.remove(qubit)
        if waiting and all(waiting.isdisjoint(agenda.partners(one)) for one in waiting):
            loom.follow(_released(rest, parked))
            break
    return loom


def _undone(loom: Loom, comb: Comb) -> Loom:
    """Backwards in time, as suits the inverse of what a twine has done."""
    loom.follow([cnot for cnots, _, _ in _passes(comb) for cnot in cnots][::-1])
    return loom


def _passes(comb: Comb) -> Iterator[tuple[Cnots, Comb, int]]:
    """Each with what is left of the comb, and the wire on which it parks.

    The traveller is the parity of its qubit and the one that went before, and so trades the one
    for the other. That one has parked next to the end of the spine, and is taken out there.
    """
    spine, teeth, parked = list(comb.spine), list(comb.teeth), list[int]()
    while spine:
        cnots = []
        for at, (wire, following) in enumerate(pairwise(spine)):
            cnots += [(wire, tooth) for tooth in teeth[at]]
            cnots += [(following, wire), (wire, following)]
        end, beside = spine[-1], teeth[-1]
        cnots += [(end, tooth) for tooth in beside[:-1]]
        freeing = [(wire, end) for wire in parked]
        if beside:
            parked, teeth[-1] = [beside[-1]], beside[:-1]
            cnots += [*freeing, (beside[-1], end), (end, beside[-1]), *freeing]
        else:
            parked, _ = [spine.pop()], teeth.pop()
            cnots += freeing
        yield cnots, Comb(tuple(spine), tuple(teeth)), parked[0]


def _released(comb: Comb, parked: int) -> Cnots:
    """Takes the parked qubit out of every wire: into differences, and out of them."""
    tree = [*pairwise(comb.spine[::-1])]
    tree += [(wire, one) for wire, teeth in zip(*comb, strict=True) for one in teeth]
    return [*tree[::-1], (parked, comb.spine[-1]), *tree]
