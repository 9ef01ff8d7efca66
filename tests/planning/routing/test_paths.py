from itertools import pairwise
from random import Random

import pytest
import rustworkx
from qiskit.transpiler import CouplingMap

from cnot_core.cost import Metric
from cnot_core.coupling import Coupling
from cnot_core.loss import Loss
from planning.routing.graphs import Graph
from planning.routing.paths import branched_path, long_path


def graph_of(device):
    return Graph(Coupling.from_edges(device.get_edges()), Metric.COUNT)


def is_path(graph, path):
    return len(set(path)) == len(path) and set(pairwise(path)) <= graph.coupling.arcs


@pytest.mark.parametrize(
    ("device", "size"),
    [
        (CouplingMap.from_line(30), 30),
        (CouplingMap.from_grid(7, 9), 63),
        (CouplingMap.from_heavy_hex(7), 88),
    ],
)
def test_a_path_takes_most_of_a_device(device, size):
    graph = graph_of(device)
    path = long_path(graph, size)
    assert len(path) == size and is_path(graph, path)
    assert long_path(graph, device.size() + 1) is None


def test_by_error_a_short_path_is_the_best_of_all():
    draw, device = Random(1), CouplingMap.from_heavy_hex(3)
    weights = {
        tuple(edge): draw.randint(30, 200) for edge in device.get_edges() if edge[0] < edge[1]
    }
    weights |= {edge[::-1]: weight for edge, weight in weights.items()}
    readout = tuple(draw.uniform(0, 300) for _ in range(device.size()))
    graph = Graph(
        graph_of(device).coupling, Loss(Metric.COUNT, frozenset(weights.items()), 0, readout)
    )

    def loss(path):
        return sum(weights[edge] for edge in pairwise(path)) + sum(readout[wire] for wire in path)

    every = rustworkx.all_pairs_all_simple_paths(device.graph, min_depth=9, cutoff=9)
    least = min(loss(path) for ends in every.values() for paths in ends.values() for path in paths)
    assert loss(long_path(graph, 9)) == pytest.approx(least)


def test_wires_hang_beside_a_path_that_is_too_short():
    graph = graph_of(CouplingMap.from_heavy_hex(5))
    path, parents = branched_path(graph, 57)
    assert is_path(graph, path) and len(path) >= 43
    assert sorted([*path, *parents]) == list(range(57))
    assert set(parents.items()) <= graph.coupling.arcs
    assert branched_path(graph, 58) is None
