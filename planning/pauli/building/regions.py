"""Where on a device to build: a compact region, and a wire in it for each qubit."""

from random import Random

import numpy as np

from cnot_core.coupling import Coupling
from planning.kernels.arrays import BoolArray, Float64Array

_MOST_CENTRES = 64
_FAR = 1e6


def distances_in(coupling: Coupling) -> Float64Array:
    import rustworkx

    graph = rustworkx.PyGraph(multigraph=False)
    graph.add_nodes_from(range(coupling.size))
    graph.add_edges_from_no_data(sorted(coupling.arcs))
    distances = rustworkx.distance_matrix(graph, parallel_threshold=1 << 30, null_value=_FAR)
    np.fill_diagonal(distances, 0)
    return distances


def compact_regions(device: Coupling, size: int, random: Random) -> list[list[int]]:
    """Connected sets of so many wires, of different shapes, with the least distances first.

    Each starts with its most central wire. There are none if the device has no room.
    """
    found: dict[float, list[int]] = {}
    for centre in random.sample(
        range(device.size), min(device.size, _MOST_CENTRES * 16 // max(16, size))
    ):
        if wires := _grown(device, centre, size, random):
            sums = distances_in(device.restricted_to(wires)).sum(axis=1)
            found.setdefault(sums.sum(), [wires[at] for at in sums.argsort(kind="stable")])
    return [found[total] for total in sorted(found)]


def _grown(device: Coupling, centre: int, size: int, random: Random) -> list[int] | None:
    """Takes next a wire that closes a loop, or else one near the centre."""
    depth, wires = {centre: 0}, [centre]
    links = dict.fromkeys(device.neighbours[centre], 1)
    depth |= dict.fromkeys(links, 1)
    while len(wires) < size and links:
        wire = min(links, key=lambda w: depth[w] - 1.5 * links[w] + random.random())
        del links[wire]
        wires.append(wire)
        for other in device.neighbours[wire]:
            if other in links or other not in depth:
                links[other] = links.get(other, 0) + 1
                depth.setdefault(other, depth[wire] + 1)
    return wires if len(wires) == size else None


def placement(paulis: BoolArray, region: Coupling, random: Random) -> list[int]:
    """A wire for each qubit, such that those which light Paulis share are near one another."""
    supports = paulis.any(axis=2).astype(np.float32)
    shared = (supports / np.maximum(1, supports.sum(axis=1, keepdims=True)) ** 2).T @ supports
    np.fill_diagonal(shared, 0)
    distances, wires = (
        distances_in(region),
        np.array(random.sample(range(region.size), region.size)),
    )
    for _ in range(4 * region.size):
        apart = distances[np.ix_(wires, wires)]
        moved = shared @ apart  # what each qubit would pay on each qubit's wire
        gains = moved.diagonal()[:, None] - moved - shared * apart
        gains += gains.T.copy()
        a, b = np.unravel_index(gains.argmax(), gains.shape)
        if gains[a, b] <= 1e-6:
            break
        wires[[a, b]] = wires[[b, a]]
    return wires.tolist()
