"""Long paths of little loss in a device."""

import math
from functools import lru_cache
from itertools import pairwise
from random import Random

from cnot_core.loss import Loss
from planning.routing.graphs import Graph

_BEAM = 48
_THRIFT = 2.0  # in typical edges
_MOVES = 60  # of the annealing, for each wire of the path
_MISSING = 8.0  # typical edges that a path pays for each wire that it is short
_HOT, _COLD = 4.0, 0.1  # in typical edges


def long_path(graph: Graph, size: int, gates: float = 1) -> list[int] | None:
    """A simple path of so many wires, if one is found. Each edge will take so many `gates`."""
    path = _longest(graph, size, gates)
    return list(path) if len(path) == size else None


def branched_path(
    graph: Graph, size: int, gates: float = 1
) -> tuple[list[int], dict[int, int]] | None:
    """As long a path as is found, and the rest of so many wires, each with the one it hangs from.

    That one is on the path wherever that can be, and else comes earlier in the dictionary.
    """
    path, neighbours = _longest(graph, size, gates), graph.coupling.neighbours
    parents, rim = dict[int, int](), list(path)
    while rim and (missing := size - len(path) - len(parents)):
        edges = sorted((graph.weight(a, b), b, a) for a in rim for b in neighbours[a])
        taken, found = {*path, *parents}, dict[int, int]()
        for _, wire, parent in edges:
            if wire not in taken and len(found) < missing:
                found.setdefault(wire, parent)
        parents |= found
        rim = list(found)
    return (list(path), parents) if len(path) + len(parents) == size else None


@lru_cache(maxsize=32)
def _longest(graph: Graph, size: int, gates: float) -> tuple[int, ...]:
    """Of at most so many wires."""
    if size < 1 or not graph.coupling.size:
        return ()
    search = _Search(graph, size, gates)
    paths = [search.by_beam(0)]
    if len(paths[0]) < size:
        paths.append(search.by_beam(_THRIFT))
    if not graph.is_weighted:
        paths = [max(paths, key=len)]
    return tuple(min(map(search.annealed, paths))[2])


class _Search:
    def __init__(self, graph: Graph, size: int, gates: float) -> None:
        metric, unit = graph.metric, graph.typical_weight
        self._size, self._neighbours = size, graph.coupling.neighbours
        self._near = [sum(1 << wire for wire in near) for near in self._neighbours]
        self._is_weighted = graph.is_weighted
        readout = metric.readout if isinstance(metric, Loss) else [0.0] * graph.coupling.size
        self._readout = [loss / gates / unit for loss in readout]
        self._step = {
            (a, b): graph.weight(a, b) / unit + self._readout[b] for a, b in graph.coupling.arcs
        }

    def by_beam(self, thrift: float) -> list[int]:
        """A path also pays `thrift` for each wire that it leaves with no way through."""
        wires = range(len(self._readout))
        beam = [
            (self._readout[wire], [wire], (1 << len(wires)) - 1 - (1 << wire)) for wire in wires
        ]
        for length in range(1, self._size):
            longer = {}
            for loss, path, free in reversed(beam):
                for wire in self._neighbours[path[-1]]:
                    if free >> wire & 1:
                        left = self._passable(free, path[-1], wire) if thrift else free
                        paid = self._step[path[-1], wire] + thrift * (free ^ left).bit_count()
                        longer[wire, left] = loss + paid, [*path, wire], left ^ 1 << wire
            if not longer:
                break
            # At first every part of the device stays in the race.
            beam = sorted(longer.values())[: max(_BEAM, 8 * len(wires) // length)]
        return min(beam)[1]

    def _passable(self, free: int, left: int, head: int) -> int:
        """Those of the `free` wires that still have two free neighbours, once a wire is left."""
        doubtful = list(self._neighbours[left])
        for wire in doubtful:
            if wire != head and free >> wire & 1 and (free & self._near[wire]).bit_count() < 2:
                free ^= 1 << wire
                doubtful += self._neighbours[wire]
        return free

    def annealed(self, path: list[int]) -> tuple[int, float, list[int]]:
        """The best path on the way, after its rank."""
        random, moves = Random(0), _MOVES * min(self._size, len(self._readout))
        energy = self._energy(path)
        best = -len(path), energy, path
        for move in range(moves):
            if len(path) == self._size and not self._is_weighted:
                break
            other = self._regrown(path, random)
            heat = _HOT * (_COLD / _HOT) ** (move / moves)
            if (new := self._energy(other)) <= energy - heat * math.log(1 - random.random()):
                path, energy = other, new
                best = min(best, (-len(path), energy, path))
        return best

    def _energy(self, path: list[int]) -> float:
        missing = _MISSING * (self._size - len(path))
        if not self._is_weighted:
            return missing
        steps = sum(map(self._step.__getitem__, pairwise(path)))
        return missing + self._readout[path[0]] + steps - len(path)

    def _regrown(self, path: list[int], random: Random) -> list[int]:
        """Cuts an end, and walks on. Where the walk meets the path, the loop is turned round."""
        draw = random.random
        path = path[:: 1 if draw() < 0.5 else -1]
        del path[max(1, len(path) - int(random.expovariate(0.4))) :]
        used, turns = set(path), 1 + int(3 * draw())
        while len(path) < self._size + turns:
            near = self._neighbours[path[-1]]
            if free := [wire for wire in near if wire not in used]:
                path.append(free[int(draw() * len(free))])
                used.add(path[-1])
            elif turns and (met := [wire for wire in near if wire != path[-2]]):
                at, turns = path.index(met[int(draw() * len(met))]), turns - 1
                path[at + 1 :] = path[:at:-1]
            else:
                break
        return path[-self._size :]
