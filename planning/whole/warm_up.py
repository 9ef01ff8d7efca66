"""Compiles this family's kernels."""

from cnot_core.budget import Budget
from cnot_core.circuit.operations import Circuit, cnot
from cnot_core.task import CircuitTask
from planning.whole.engine import WholeSearch


def warm_up() -> None:
    WholeSearch().solve(CircuitTask(Circuit(2, (cnot(0, 1), cnot(0, 1)))), Budget())
