"""A first wire for each line: the best that is found if no qubit may move."""

from random import Random
from typing import NamedTuple

import numpy as np
import rustworkx

from cnot_core.budget import Budget
from planning.kernels import inlined, kernel, random_below
from planning.kernels.arrays import Float32Array, Int64Array
from planning.kernels.randomness import RandomState
from planning.routing.cycles import long_cycle
from planning.routing.graphs import Graph
from planning.routing.worldlines.board import NOISES, Board

_HOT, _COLD = 2.0, 0.1  # for each block of a typical qubit
_STRAIN = 1.5  # a power of the distance above 1 keeps a lattice from folding
_ROUNDS, _WORK_AT_ONCE = 32, 20_000_000
_THIN = 2.5  # mates of a typical qubit, up to which a cycle is worth a try


class _Springs(NamedTuple):
    starts: Int64Array  # of each qubit's stretch of the next two, and the end of the last
    mates: Int64Array
    pulls: Float32Array
    strain: Float32Array  # between two wires


def placement(
    pairs: np.ndarray, graph: Graph, board: Board, work: float, random: Random, budget: Budget
) -> Int64Array:
    """For the qubits of those pairs, which are the first lines, and then for the spare lines."""
    used, size = pairs.max() + 1, len(board.degrees)
    pulls = np.zeros((used, used), np.float32)
    np.add.at(pulls, (pairs, pairs[:, ::-1]), 1)
    qubits, mates = np.divmod(np.flatnonzero(pulls), used)
    strain = board.ways[..., 0] + board.ways[..., 1] ** np.float32(_STRAIN)
    springs = _Springs(
        np.searchsorted(qubits, range(used + 1)), mates, pulls[qubits, mates], strain
    )

    wires = np.argsort(strain[strain.sum(axis=1).argmin()], kind="stable")
    line_on, state = np.argsort(wires), np.array([random.getrandbits(62)])
    rounds = max(_ROUNDS, int(work / _WORK_AT_ONCE))
    for heat in np.geomspace(_HOT, _COLD, rounds) * 2 * len(pairs) / used:
        if not budget.expired:
            _anneal(state, board, springs, wires, line_on, heat, int(work / rounds))

    found = [wires]
    if len(mates) <= _THIN * used and (cycle := long_cycle(graph, used, random)):
        # Exchanges cannot turn a stretch round, so they seldom close a long ring.
        ring = np.empty(used, np.int64)
        ring[_in_a_row(pulls)] = np.array(cycle)[np.arange(used) * len(cycle) // used]
        found.append(np.concatenate([ring, np.setdiff1d(range(size), ring)]))
    return min(found, key=lambda one: strain[tuple(one[pairs].T)].sum())


def _in_a_row(pulls: Float32Array) -> list[int]:
    """The qubits, depth first."""
    edges = rustworkx.dfs_edges(rustworkx.PyGraph.from_adjacency_matrix(pulls.astype(float)))
    return list(dict.fromkeys(qubit for edge in edges for qubit in edge))


@kernel
def _anneal(
    random: RandomState,
    board: Board,
    springs: _Springs,
    wires: Int64Array,
    line_on: Int64Array,
    heat: float,
    work: int,
) -> None:
    """A qubit trades places with one that is near it, or near one of its mates."""
    starts, used = springs.starts, len(springs.starts) - 1
    while work > 0:
        p, bits = random_below(random, used), random_below(random, 1 << 31)
        mates = starts[p + 1] - starts[p]
        u = wires[p]
        v = wires[springs.mates[starts[p] + random_below(random, mates)]] if bits & 1 else u
        for _ in range(1 + (bits >> 1 & 1) + (bits >> 2 & 1)):
            v = board.neighbours[v, random_below(random, board.degrees[v])]
        q = line_on[v]
        change = _tension(springs, wires, p, u, v)
        change += _tension(springs, wires, q, v, u) if q < used else board.tolls[v] - board.tolls[u]
        if change < heat * (board.noise[bits >> 19] - board.noise[bits >> 7 & NOISES - 1]):
            wires[p], wires[q], line_on[u], line_on[v] = v, u, q, p
        work -= 10 + mates


@inlined
def _tension(springs: _Springs, wires: Int64Array, qubit: int, old: int, new: int) -> float:
    change = 0.0
    for at in range(springs.starts[qubit], springs.starts[qubit + 1]):
        other = wires[springs.mates[at]]
        if other != new:
            change += springs.pulls[at] * (springs.strain[new, other] - springs.strain[old, other])
    return change
