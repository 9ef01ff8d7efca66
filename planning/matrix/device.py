"""Tables about a device: the sizes of Steiner trees, distances and shortest ways."""

from functools import lru_cache

import numpy as np
import rustworkx

from cnot_core.coupling import Coupling
from planning.kernels import kernel
from planning.kernels.arrays import Int32Array, Int64Array
from planning.kernels.steiner_table import SteinerTable, fill_steiner_table
from planning.matrix.draft import Array

TABLE_WIRES = 20


@lru_cache(maxsize=64)
def steiner_table(coupling: Coupling) -> SteinerTable:
    masks = [sum(1 << wire for wire in neighbours) for neighbours in coupling.neighbours]
    table = np.empty(1 << coupling.size, np.uint8)
    _fill(table, np.array(masks, np.int64))
    return table


@kernel
def _fill(table: SteinerTable, neighbours: Int64Array) -> None:
    fill_steiner_table(table, neighbours, len(neighbours))


@lru_cache(maxsize=2)
def distances(coupling: Coupling) -> Array:
    """Between the wires of a connected device, whatever the arrows."""
    graph = rustworkx.PyGraph()
    graph.extend_from_edge_list(sorted(coupling.arcs))
    return rustworkx.distance_matrix(graph, parallel_threshold=coupling.size + 1).astype(np.int16)


def ways_home(coupling: Coupling) -> Int32Array:
    """[home, wire]: the next wire on a shortest way from there to home."""
    toward = np.empty((coupling.size, coupling.size), np.int32)
    for wire, neighbours in enumerate(coupling.neighbours):
        choices = np.array([wire, *neighbours])
        toward[:, wire] = choices[distances(coupling)[choices].argmin(axis=0)]
    return toward
