"""The connected wires that a route may still use, as measurements take them away."""

import copy
from collections.abc import Iterator, Sequence
from itertools import pairwise, starmap
from typing import Self

import rustworkx

from cnot_core.coupling import Coupling
from cnot_core.graphs import graph_of
from planning.routing.sabre import Swap


class Region:
    def __init__(self, device: Coupling, wires: Sequence[int]) -> None:
        """`wires` and few others, so that the region's rim is never far away."""
        self._size, self._graph = device.size, graph_of(device)
        kept = {wires[0]}
        for wire in wires:
            kept.update(next(path for path in self._paths_from(wire) if path[-1] in kept))
        self._graph.remove_nodes_from(sorted(set(range(device.size)) - kept))

    def __contains__(self, wire: int) -> bool:
        return self._graph.has_node(wire)

    def copy(self) -> Self:
        return copy.deepcopy(self)

    def coupling(self) -> Coupling:
        """As wide as the device."""
        return Coupling.from_edges(self._graph.edge_list(), size=self._size)

    def nearest_spare(self, wire: int) -> int:
        """One without which the region stays connected."""
        needed = rustworkx.articulation_points(self._graph)
        return next(path[-1] for path in self._paths_from(wire) if path[-1] not in needed)

    def swaps_between(self, start: int, goal: int) -> Iterator[Swap]:
        path = next(path for path in self._paths_from(start) if path[-1] == goal)
        return starmap(Swap, pairwise(path))

    def remove(self, wire: int) -> None:
        self._graph.remove_node(wire)

    def _paths_from(self, start: int) -> Iterator[tuple[int, ...]]:
        """A shortest one to each wire, the nearest first."""
        paths: list[tuple[int, ...]] = [(start,)]
        seen = {start}
        for path in paths:
            yield path
            fresh = sorted(set(self._graph.neighbors(path[-1])) - seen)
            seen.update(fresh)
            paths += [(*path, wire) for wire in fresh]
