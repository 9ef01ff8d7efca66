"""A coupling graph with what each of its edges costs."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import median
from typing import TYPE_CHECKING

import numpy as np

from cnot_core.cost import Cost, Weighted
from cnot_core.coupling import Coupling
from cnot_core.graphs import graph_of
from planning.kernels.arrays import Float64Array, Int64Array

if TYPE_CHECKING:
    import rustworkx

_DETOUR = 2.0  # gates that a way round takes on each of its edges


@dataclass(frozen=True)
class Graph:
    coupling: Coupling  # two-way
    metric: Cost

    @property
    def is_weighted(self) -> bool:
        return isinstance(self.metric, Weighted)

    @cached_property
    def typical_weight(self) -> float:
        return median([self.weight(*arc) for arc in self.coupling.arcs] or [1])

    def weight(self, a: int, b: int) -> int:
        return self.metric.weight(a, b) if isinstance(self.metric, Weighted) else 1

    def restricted_to(self, wires: Sequence[int]) -> "Graph":
        return Graph(self.coupling.restricted_to(wires), self.metric.restricted_to(wires))

    def without_dear_edges(self) -> "Graph":
        """Those that cost more than a way round. All that was connected still is."""
        if not self.is_weighted:
            return self
        apart, coupling = self.distances * _DETOUR * self.typical_weight, self.coupling
        arcs = frozenset(arc for arc in coupling.arcs if self.weight(*arc) <= apart[arc])
        return Graph(Coupling(coupling.size, arcs), self.metric)

    @cached_property
    def rustworkx(self) -> "rustworkx.PyGraph":
        """With weights in typical edges."""
        return graph_of(self.coupling, lambda a, b: self.weight(a, b) / self.typical_weight)

    @cached_property
    def distances(self) -> Float64Array:
        """In typical edges."""
        return distances_in(self.rustworkx, by_weight=self.is_weighted)

    def edge_tables(self) -> tuple[Int64Array, Int64Array]:
        """For kernels: each wire's neighbours, padded with -1, and the weights of those edges."""
        rows = self.coupling.neighbours
        neighbours = np.full((len(rows), max([1, *map(len, rows)])), -1)
        weights = np.zeros_like(neighbours)
        for wire, row in enumerate(rows):
            neighbours[wire, : len(row)] = row
            weights[wire, : len(row)] = [self.weight(wire, other) for other in row]
        return neighbours, weights

    def spanning_tree(self, wires: Sequence[int]) -> list[tuple[int, int]]:
        """(parent, child) along the cheapest paths from the first wire, the nearest first."""
        queue, unseen, tree = [(0, 0, wires[0], wires[0])], set(wires), []
        while queue:
            distance, _, parent, wire = heapq.heappop(queue)
            if wire in unseen:
                unseen.remove(wire)
                tree.append((parent, wire))
                for other in unseen.intersection(self.coupling.neighbours[wire]):
                    further = distance + self.weight(wire, other)
                    heapq.heappush(queue, (further, len(tree), wire, other))
        return tree[1:]


def distances_in(graph: "rustworkx.PyGraph", *, by_weight: bool) -> Float64Array:
    import rustworkx

    if by_weight:
        return rustworkx.floyd_warshall_numpy(graph, float, parallel_threshold=1 << 30)
    distances = rustworkx.distance_matrix(graph, parallel_threshold=1 << 30, null_value=np.inf)
    np.fill_diagonal(distances, 0)
    return distances
