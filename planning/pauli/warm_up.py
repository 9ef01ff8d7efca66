"""Compiles this family's kernels."""

from random import Random

from cnot_core.budget import Budget
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, cnot
from cnot_core.cost import Metric
from cnot_core.coupling import Coupling
from cnot_core.network import PauliTask, network_of
from planning.pauli.building.graphs import Graph
from planning.pauli.engine import PauliSearch
from planning.pauli.routing.router import CommutingRouter


def warm_up() -> None:
    gates = (cnot(0, 1), gate("t", 1), gate("h", 1), cnot(1, 2), gate("t", 2)) * 5
    network = network_of(Circuit(3, gates))
    line = Coupling.from_edges([(0, 1), (1, 2)])
    CommutingRouter(network.given).routed(
        Graph(line, Metric.COUNT), [0, 1, 2], 0, Random(0), Budget()
    )
    for coupling in (None, line):
        PauliSearch().solve(PauliTask(network, coupling=coupling), Budget(work=0.1))
