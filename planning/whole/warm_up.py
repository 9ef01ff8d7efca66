"""Compiles this family's kernels."""

from planning.whole.engine import WholeSearch
from problem_gen.budget import Budget
from problem_gen.circuit.operations import Circuit, cnot
from problem_gen.task import CircuitTask


def warm_up() -> None:
    WholeSearch().solve(CircuitTask(Circuit(2, (cnot(0, 1), cnot(0, 1)))), Budget())
