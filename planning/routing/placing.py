"""Where on a device to build: a compact region of good edges, and a wire in it for each qubit."""

import math
from functools import lru_cache
from random import Random

import numpy as np

from cnot_core.cost import Pairs
from cnot_core.loss import Loss
from planning.kernels.arrays import BoolArray
from planning.routing.graphs import Graph, distances_in

_MOST_WIRES_TRIED = 1024  # in all regions together; four times as many if edges differ
_COMPACTNESS = (0.04, 0.12, 0.4)  # what a step from the centre counts for, in typical edges
_REGIONS = 6  # that are worth a try
_GROWTH = 0.5  # gates go with this power of the mean distance


def region_for(pairs: Pairs, device: Graph, seed: int) -> list[int] | None:
    """For those gates: the best for an even seed, and each further one half as often."""
    size = len({wire for pair in pairs for wire in pair})
    regions = best_regions(device, size, 2 * len(pairs))[:_REGIONS] if size else []
    return regions[(seed & ~(seed + 1)).bit_length() % len(regions)] if regions else None


def with_rim(wires: list[int], device: Graph) -> list[int]:
    around = device.coupling.neighbours
    return wires + sorted({other for wire in wires for other in around[wire]} - set(wires))


def best_regions(device: Graph, size: int, gates: int) -> list[list[int]]:
    """Connected sets of so many wires, for a circuit of about so many gates, the likeliest first.

    They differ in shape or cost. There are none if the device has no room.
    """
    return _best_regions(device, size, 1 << gates.bit_length())


@lru_cache(maxsize=16)
def _best_regions(device: Graph, size: int, gates: int) -> list[list[int]]:
    random, count, metric = Random(0), device.coupling.size, device.metric
    readout = np.array(metric.readout if isinstance(metric, Loss) else [0] * count)
    readout = readout / device.typical_weight
    tolls = (readout * size / gates).tolist()
    links = [dict(device.rustworkx.adj(wire)) for wire in range(count)]
    starts = [
        (wire, c) for wire in range(count) for c in _COMPACTNESS[: 1 + 2 * device.is_weighted]
    ]
    tries = max(1, _MOST_WIRES_TRIED * (1 + 3 * device.is_weighted) // max(16, size))
    grown: dict[frozenset[int], None] = {}
    for number, (centre, compactness) in enumerate(random.sample(starts, len(starts))):
        if number >= tries and grown:
            break
        if wires := _grown(links, tolls, centre, size, compactness, random):
            grown[frozenset(wires)] = None
    found: dict[float, list[int]] = {}
    for region in map(sorted, grown):
        graph = device.rustworkx.subgraph(region)
        steps = distances_in(graph, by_weight=False).sum()
        weights = distances_in(graph, by_weight=True).sum() if device.is_weighted else steps
        growth = (steps / size**2 / math.sqrt(size)) ** _GROWTH
        found.setdefault(gates * growth * weights / max(1, steps) + readout[region].sum(), region)
    return [found[cost] for cost in sorted(found)]


def _grown(
    links: list[dict[int, float]],
    tolls: list[float],
    centre: int,
    size: int,
    compactness: float,
    random: Random,
) -> list[int] | None:
    """Takes next a wire that is cheap, near the centre, or closes a loop."""
    wires: list[int] = []
    depth, prices = {centre: 0}, {centre: 0.0}
    while len(wires) < size and prices:
        wire = min(prices, key=prices.__getitem__)
        del prices[wire]
        wires.append(wire)
        for other, weight in links[wire].items():
            if other in prices:
                prices[other] -= 1.5 * compactness
            elif other not in depth:
                depth[other] = depth[wire] + 1
                shape = compactness * (depth[other] + random.random())
                prices[other] = weight + tolls[other] + shape
    return wires if len(wires) == size else None


def placement(paulis: BoolArray, region: Graph, random: Random) -> list[int]:
    """A wire for each qubit, such that those which light Paulis share are near one another."""
    supports = paulis.any(axis=2).astype(np.float32)
    shared = (supports / np.maximum(1, supports.sum(axis=1, keepdims=True)) ** 2).T @ supports
    np.fill_diagonal(shared, 0)
    distances, size = region.distances, region.coupling.size
    wires = np.array(random.sample(range(size), size))
    for _ in range(4 * size):
        apart = distances[np.ix_(wires, wires)]
        moved = shared @ apart  # what each qubit would pay on each qubit's wire
        gains = moved.diagonal()[:, None] - moved - shared * apart
        gains += gains.T.copy()
        a, b = np.unravel_index(gains.argmax(), gains.shape)
        if gains[a, b] <= 1e-6:
            break
        wires[[a, b]] = wires[[b, a]]
    return wires.tolist()
