"""Compiling every kernel of this folder ahead of its first use."""

from cnot_core.budget import Budget
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, cnot
from cnot_core.coupling import Coupling
from cnot_core.task import Task
from planning.states.engine import prepare


def warm_up() -> None:
    circuit = Circuit(3, (gate("h", 0), cnot(0, 1), cnot(0, 2)))
    for coupling in (None, Coupling.from_edges([(0, 1), (1, 2)])):
        prepare(circuit, (0, 1), Task(coupling=coupling), Budget())
