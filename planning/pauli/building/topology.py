"""What it costs to gather a Pauli onto one wire of a graph of any size.

On a few wires a table has every least Steiner tree. On more, plans keep to one spanning tree, in
which a Steiner tree is the union of the paths to the root, less the part that they all share.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planning.kernels import inner, kernel, lowest_bit, popcount
from planning.kernels.arrays import Int64Array, UInt8Array, UInt16Array
from planning.kernels.bits import as_int
from planning.kernels.steiner_table import fill_steiner_table, gaining_wires
from planning.pauli.building.table import Table
from planning.pauli.frontier import EXCESS_SHIFT, excess_of
from planning.pauli.letters import move_of
from planning.routing.graphs import Graph

_MOST_IN_A_TABLE = 16
NO_HOME = -1


class Topology(NamedTuple):
    """Sets of wires are rows of 32-bit words. All-to-all has neither tables nor a tree."""

    edges: Int64Array  # see `planning.pauli.frontier`
    steiner: UInt8Array  # see `planning.kernels.steiner_table`
    gaining: UInt16Array  # for each set, the wires whose toggling lowers its cost
    parent: Int64Array
    path: Int64Array  # for each wire, those from it to the root
    neighbours: Int64Array


def topology_of(graph: Graph | None, size: int, wires: Sequence[int]) -> Topology:
    """Moves keep to `wires`, which must be connected. The first is the root of any tree."""
    steiner, gaining = np.zeros(0, np.uint8), np.zeros(0, np.uint16)
    parent, path, neighbours = np.zeros(0, np.int64), *np.zeros((2, 0, 0), np.int64)
    if graph is None:
        pairs = np.array(wires)[np.transpose(np.tril_indices(len(wires), -1))]
    elif size <= _MOST_IN_A_TABLE:
        joined, inside = graph.coupling.neighbours, set(wires)
        near = [[b for b in joined[a] if a in inside and b in inside] for a in range(size)]
        pairs = np.array([(a, b) for a in wires for b in near[a] if b < a])
        steiner, gaining = np.zeros(1 << size, np.uint8), np.zeros(1 << size, np.uint16)
        _fill_tables(steiner, gaining, np.array([sum(1 << b for b in row) for row in near]))
    else:
        pairs = np.array(graph.spanning_tree(wires))
        parent = np.full(size, wires[0])
        path, neighbours = np.zeros((2, size, -(-size // 32)), np.int64)
        path[wires[0], wires[0] >> 5] = 1 << (wires[0] & 31)
        for above, wire in pairs.tolist():
            parent[wire], path[wire] = above, path[above]
            for row, other in ((path[wire], wire), (neighbours[wire], above)):
                row[other >> 5] |= 1 << (other & 31)
            neighbours[above, wire >> 5] |= 1 << (wire & 31)
    edges = np.array([move_of(a, b, 0) for a, b in pairs.tolist()], np.int64)
    if graph and graph.is_weighted:
        weights = np.array([graph.weight(a, b) for a, b in pairs.tolist()])
        edges |= excess_of(weights, graph.typical_weight) << EXCESS_SHIFT
    return Topology(edges, steiner, gaining, parent, path, neighbours)


@kernel
def _fill_tables(steiner: UInt8Array, gaining: UInt16Array, neighbours: Int64Array) -> None:
    fill_steiner_table(steiner, neighbours, _MOST_IN_A_TABLE)
    for reach in range(len(steiner)):
        gaining[reach] = gaining_wires(steiner, len(neighbours), reach)


@inner
def cost_of(topology: Topology, table: Table, column: int, home: int, sets: Int64Array) -> int:
    """The entanglers that a Pauli alone needs. `sets[0]` gets the wires whose toggling gains."""
    words, weight = len(table) // 2, as_int(table[-1, column])
    gaining, reach, size = sets[0], sets[1], 0
    for word in range(words):
        reach[word] = table[2 * word, column] | table[2 * word + 1, column]
        reach[word] |= (home >> 5 == word) << (home & 31)
        gaining[word] = reach[word]
        size += popcount(reach[word])
    cost, is_away = 2 * size - 1 - weight, size > weight
    if len(topology.steiner):
        cost, gaining[0] = topology.steiner[reach[0]] - weight, topology.gaining[reach[0]]
    elif len(topology.parent):
        cost = 2 * _tree_size(topology, sets) - 1 - weight
    if home >= 0:
        gaining[home >> 5] = gaining[home >> 5] & ~(1 << (home & 31)) | is_away << (home & 31)
    return cost


@inner
def _tree_size(topology: Topology, sets: Int64Array) -> int:
    gaining, reach, tree, shared = sets[0], sets[1], sets[2], sets[3]
    words, top, size = len(reach), 0, 0
    tree[:], shared[:] = 0, -1
    for word in range(words):
        rest = reach[word]
        while rest:
            top = 32 * word + lowest_bit(rest)
            rest &= rest - 1
            for other in range(words):
                tree[other] |= topology.path[top, other]
                shared[other] &= topology.path[top, other]
    while not shared[top >> 5] >> (top & 31) & 1:
        top = topology.parent[top]
    shared[top >> 5] ^= 1 << (top & 31)
    for word in range(words):
        tree[word] &= ~shared[word]
        size += popcount(tree[word])
    for word in range(words):
        rest, gaining[word] = reach[word], tree[word] & ~reach[word]
        while rest:
            wire, degree = 32 * word + lowest_bit(rest), 0
            for other in range(words):
                degree += popcount(topology.neighbours[wire, other] & tree[other])
            gaining[word] |= rest & -rest if degree == 1 else 0
            rest &= rest - 1
    return size
