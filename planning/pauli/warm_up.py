"""Compiles this family's kernels."""

from cnot_core.budget import Budget
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, cnot
from cnot_core.coupling import Coupling
from cnot_core.network import PauliTask, network_of
from planning.pauli.engine import PauliSearch


def warm_up() -> None:
    gates = (cnot(0, 1), gate("t", 1), gate("h", 1), cnot(1, 2), gate("t", 2)) * 5
    network = network_of(Circuit(3, gates))
    line = Coupling.from_edges([(0, 1), (1, 2)])
    for coupling in (None, line):
        PauliSearch().solve(PauliTask(network, coupling=coupling), Budget(work=0.1))
