"""A graph as the tables that the kernels read. Costs are in typical entanglers."""

from typing import NamedTuple

import numpy as np

from cnot_core.loss import Loss
from planning.kernels.arrays import Float32Array, Int64Array
from planning.routing.graphs import Graph, distances_in

NOISES = 1 << 12
# A power above 1 keeps a lattice from folding, and a few blocks from staying very far apart.
_STRAIN = 1.45


class Board(NamedTuple):
    neighbours: Int64Array  # for each wire, padded
    degrees: Int64Array
    ways: Float32Array  # between two wires: the weight of one edge, and the strain of the others
    tolls: Float32Array  # for ending on a wire
    noise: Float32Array  # Gumbel's, with which the least of several costs is a Boltzmann draw


def board_of(graph: Graph) -> Board:
    """It must be connected."""
    neighbours, unit = graph.edge_tables()[0], graph.typical_weight
    one = graph.distances / np.maximum(1, distances_in(graph.rustworkx, by_weight=False))
    ways = np.stack([one, (graph.distances - one) ** _STRAIN], axis=2).astype(np.float32)
    for a, b in graph.coupling.arcs:
        ways[a, b] = graph.weight(a, b) / unit, 0
    readout = graph.metric.readout if isinstance(graph.metric, Loss) else [0] * len(ways)
    tolls = (np.array(readout) / unit).astype(np.float32)
    noise = np.random.default_rng(0).gumbel(size=NOISES).astype(np.float32)
    return Board(neighbours, (neighbours >= 0).sum(axis=1), ways, tolls, noise)
