"""Compiles this family's kernels."""

from random import Random

from cnot_core.budget import Budget
from cnot_core.circuit.operations import Circuit, cnot
from cnot_core.cost import Metric
from cnot_core.coupling import Coupling
from cnot_core.network import network_of
from planning.routing.commuting.router import CommutingRouter
from planning.routing.graphs import Graph
from planning.routing.worldlines.blocks import Blocks
from planning.routing.worldlines.router import WorldLineRouter


def warm_up() -> None:
    network = network_of(Circuit(3, (cnot(0, 1), cnot(1, 2), cnot(2, 0))))
    line = Graph(Coupling.from_edges([(0, 1), (1, 2)]), Metric.COUNT)
    CommutingRouter(network.given).routed(line, [0, 1, 2], 0, Random(0), Budget())
    blocks = Blocks(network, network.given.steps)
    WorldLineRouter(blocks, network.given.initial, line, [0, 1, 2]).routed(0, Random(0), Budget())
