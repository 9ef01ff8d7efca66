import random

import pytest

from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, cnot
from cnot_core.cost import Metric
from cnot_core.gf2 import matrix_of
from cnot_core.task import CircuitTask, MatrixTask
from planning.bounds.whole_circuit import whole_circuit_bound
from problem_gen.generators import random_cnots
from tests.exhaustive import optimum


@pytest.mark.parametrize("permute", [False, True])
@pytest.mark.parametrize("metric", Metric)
def test_on_cnots_alone_it_never_exceeds_the_optimum(permute, metric):
    draw, rules = random.Random(4), {"permute": permute, "metric": metric}
    for gates in range(40):
        cnots = random_cnots(draw, 4, gates, None)
        task = CircuitTask(Circuit(4, tuple(cnot(*pair) for pair in cnots)), **rules)
        best = optimum(MatrixTask(matrix_of(cnots, 4), **rules))
        assert min(best, 1) <= whole_circuit_bound(task).value <= best


def test_each_parity_that_a_gate_needs_counts_once():
    phases = [cnot(0, 2), gate("t", 2), cnot(1, 2), gate("t", 2), cnot(0, 2), gate("t", 2)]
    circuit = Circuit(3, (*phases, cnot(1, 2)) * 2)
    assert whole_circuit_bound(CircuitTask(circuit)).value == 3
