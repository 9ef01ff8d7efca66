"""Paths with wires beside them, on which twines cost least."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from cnot_core.loss import Loss
from planning.routing.graphs import Graph
from planning.routing.paths import branched_path

_MOVES = 8  # from a wire; with more, the beam is narrower
_AT_ONE_WIRE = 8  # this part of a beam may end there, so that one dead end does not take all


class Comb(NamedTuple):
    spine: tuple[int, ...]  # from the front
    teeth: tuple[tuple[int, ...], ...]  # beside each of its wires

    @staticmethod
    def bare(path: Sequence[int]) -> "Comb":
        return Comb(tuple(path), ((),) * len(path))

    @property
    def wires(self) -> list[int]:
        """In the order in which a twine brings their qubits to the front."""
        return [*self.spine, *(tooth for teeth in self.teeth[::-1] for tooth in teeth[::-1])]

    def turned(self) -> "Comb":
        return Comb(self.spine[::-1], self.teeth[::-1])

    def around(self, wires: Collection[int]) -> "Comb":
        """The least part of it that has them."""
        teeth = tuple(tuple(one for one in own if one in wires) for own in self.teeth)
        needed = [at for at, wire in enumerate(self.spine) if wire in wires or teeth[at]]
        part = slice(needed[0], needed[-1] + 1)
        return Comb(self.spine[part], teeth[part])


@lru_cache(maxsize=32)
def best_comb(graph: Graph, size: int, most: int, beam: int) -> Comb | None:
    """With at `most` so many teeth on a wire, unless it takes more to have so many wires.

    All qubits but i pass the wire that is i-th from the front, so teeth pay most near the front.
    """
    if comb := _by_beam(graph, size, most, beam) or _by_beam(graph, size, most, 4 * beam):
        return comb
    if not (found := branched_path(graph, size, size)):  # the beam has run into dead ends
        return None
    paths = (found[0][::way] for way in (1, -1))
    combs = (_toothed(graph, path, size, one) for path in paths for one in (most, size))
    return min(filter(None, combs), key=lambda comb: _loss(graph, comb), default=None)


def _by_beam(graph: Graph, size: int, most: int, beam: int) -> Comb | None:
    metric, wires = graph.metric, range(graph.coupling.size)
    readout = metric.readout if isinstance(metric, Loss) else [0.0] * len(wires)
    moves = [list(_moves(graph, wire, most, readout)) for wire in wires]
    beam = min(beam, max(_AT_ONE_WIRE, beam * _MOVES * len(moves) // sum(map(len, moves))))
    # For each number of wires: (loss, the spine's last wire, the wires taken, how it came).
    found: list[list[tuple[float, int, int, tuple]]] = [[] for _ in range(size + 1)]
    found[1] = [(readout[wire], wire, 1 << wire, ()) for wire in wires]
    for count in range(1, size):
        ends, seen, width = Counter[int](), set(), max(beam, 4 * len(wires) // count)
        for loss, wire, taken, way in sorted(found[count], key=lambda one: one[0]):
            if (wire, taken) in seen or ends[wire] * _AT_ONE_WIRE >= beam:
                continue
            before = len(found[count + 1])
            for added, teeth, following, weight, fixed in moves[wire]:
                if not added & taken and (more := count + 1 + len(teeth)) <= size:
                    paid = loss + weight * (size - count) + fixed
                    found[more].append((paid, following, taken | added, (way, wire, teeth)))
            if len(found[count + 1]) > before:
                ends[wire] += 1
                seen.add((wire, taken))
            if len(seen) == width:
                break
    if not found[size]:
        return None
    _, wire, _, way = min(found[size], key=lambda one: one[0])
    spine, beside = [wire], [()]
    while way:
        way, wire, teeth = way
        spine.append(wire)
        beside.append(teeth)
    return Comb(tuple(spine), tuple(beside)).turned()


def _moves(
    graph: Graph, wire: int, most: int, readout: Sequence[float]
) -> Iterator[tuple[int, tuple[int, ...], int, float, float]]:
    """The wires that it adds, its teeth, the next wire, and its loss for each pass and once."""
    near = graph.coupling.neighbours[wire]
    for following in near:
        others = sorted(set(near) - {following}, key=lambda one: graph.weight(wire, one))[:4]
        for teeth in (one for count in range(most + 1) for one in combinations(others, count)):
            added = (*teeth, following)
            weights = [graph.weight(wire, one) for one in added]
            weights[-1] *= 2
            fixed = sum(readout[one] - at * weights[at] for at, one in enumerate(added))
            yield sum(1 << one for one in added), teeth, following, sum(weights), fixed


def _toothed(graph: Graph, path: Sequence[int], size: int, most: int) -> Comb | None:
    """The front of the path, with wires beside it in place of its back."""
    taken, teeth, count = set(path), [], 0
    for wire in path:
        if (count := count + 1) > size:
            break
        near = sorted(set(graph.coupling.neighbours[wire]) - taken)
        near.sort(key=lambda one: graph.weight(wire, one))
        teeth.append(tuple(near[: min(most, size - count)]))
        taken.update(teeth[-1])
        count += len(teeth[-1])
    return Comb(tuple(path[: len(teeth)]), tuple(teeth)) if count >= size else None


def _loss(graph: Graph, comb: Comb) -> int:
    weights = []
    for at, (wire, teeth) in enumerate(zip(*comb, strict=True)):
        weights += [2 * graph.weight(comb.spine[at - 1], wire)] if at else []
        weights += [graph.weight(wire, one) for one in teeth]
    return sum(weight * passes for passes, weight in enumerate(weights[::-1], 1))
