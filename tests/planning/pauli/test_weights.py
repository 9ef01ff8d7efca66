"""The searches keep off dear edges, and agree with the cost on what a schedule comes to."""

from itertools import pairwise
from random import Random

import pytest

from cnot_core.budget import Budget
from cnot_core.circuit.operations import Circuit, cnot
from cnot_core.cost import Metric, Weighted
from cnot_core.coupling import Coupling
from cnot_core.loss import Loss
from cnot_core.network import PauliTask, network_of
from planning.pauli.engine import PauliSearch
from planning.pauli.windows.annealer import PauliAnnealer
from planning.routing.graphs import Graph
from planning.routing.placing import best_regions
from tests.schedules import flaw_in, loss_of, random_task

LINE = Coupling.from_edges(pairwise(range(12)))
TRIANGLE = Coupling.from_edges([(0, 1), (1, 2), (0, 2)])


def test_a_loss_counts_gates_waiting_and_readout():
    arcs = Weighted.from_weights(Metric.COUNT, {(0, 1): 10, (1, 2): 30}).weights
    loss = Loss(Metric.COUNT, arcs, 2.0, (100.0, 200.0, 300.0, 400.0))
    assert loss.rank([(0, 1), (2, 1)]) == (40 + 2 * 2 + 600, 2)
    assert loss.restricted_to([2, 1]).of([(0, 1)]) == 30 + 500


@pytest.mark.parametrize("seed", range(3))
def test_an_annealer_and_its_schedule_have_one_cost(seed):
    draw = Random(seed)
    weights = loss_of({edge: draw.randint(20, 200) for edge in pairwise(range(12))}, 12).weights
    metric = Loss(Metric.COUNT, weights, 3.0, tuple(draw.choices([0.0, 50.0, 900.0], k=12)))
    task = random_task(draw, "Clifford+T", 12, 30, LINE, metric=metric)
    annealer = PauliAnnealer(task, task.network.given, seed)
    assert annealer.key == task.network.given.key(metric)


@pytest.mark.parametrize("has_waiting", [False, True])
def test_a_longer_way_is_taken_round_a_dear_edge(has_waiting):
    weights = {(0, 1): 2000, (1, 2): 50, (0, 2): 50}
    metric = loss_of(weights, 3) if has_waiting else Weighted.from_weights(Metric.COUNT, weights)
    gates = (cnot(0, 1), cnot(1, 2), cnot(2, 0), cnot(1, 0)) * 3 + (cnot(0, 1),)
    task = PauliTask(network_of(Circuit(3, gates)), coupling=TRIANGLE, metric=metric)
    found = PauliSearch().solve(task, Budget(work=0.05)).plan
    assert flaw_in(found, task) is None
    assert found.cnots and all(2 in pair for pair in found.cnots)


@pytest.mark.parametrize(("gates", "best"), [(1000, [7, 8, 9, 10]), (2, [0, 1, 2, 3])])
def test_long_circuits_get_the_best_edges_and_short_ones_the_best_readouts(gates, best):
    weights = {(a, b): 30 if 7 <= a < 10 else 60 for a, b in pairwise(range(12))}
    readout = tuple(10.0 if wire < 4 else 300.0 for wire in range(12))
    metric = Loss(Metric.COUNT, loss_of(weights, 12).weights, 0.0, readout)
    assert best_regions(Graph(LINE, metric), 4, gates)[0] == best


def test_there_is_no_region_where_no_part_is_large_enough():
    assert best_regions(Graph(Coupling.from_edges([(0, 1), (2, 3)]), Metric.COUNT), 3, 10) == []
