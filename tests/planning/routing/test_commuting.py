from dataclasses import replace
from itertools import combinations, pairwise
from random import Random

import pytest

from cnot_core.budget import Budget
from cnot_core.circuit.angle import pi_times
from cnot_core.circuit.operations import Circuit
from cnot_core.circuit.terms import rotation
from cnot_core.coupling import Coupling
from cnot_core.network import PauliTask, network_of
from cnot_core.pauli import Z
from planning.routing.commuting.router import CommutingRouter
from planning.routing.graphs import Graph
from tests.schedules import flaw_in, task_to_route

FREE_ENDS = {"moves_inputs": True, "permute": True}


def routed(task, seed=0, work=0):
    graph, wires = Graph(task.coupling, task.metric), list(range(task.size))
    return CommutingRouter(task.network.given).routed(graph, wires, work, Random(seed), Budget())


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", ["Clifford", "Clifford+T", "terms"])
def test_routes_are_valid(kind, seed):
    task = task_to_route(Random(seed), kind, by_error=seed % 2)
    assert flaw_in(routed(task, seed), task) is None


def test_a_long_way_between_few_gates_has_room():
    line = Coupling.from_edges(pairwise(range(40)))
    terms = [rotation([(q, Z), (39 - q, 1 + q % 3)], pi_times(1, 7)) for q in range(20)]
    terms += [rotation([(q, 2), (q + 20, 3)], pi_times(1, 7)) for q in range(20)]
    task = PauliTask(network_of(Circuit(40, tuple(terms))), coupling=line, **FREE_ENDS)
    assert flaw_in(routed(task), task) is None


def test_commuting_terms_are_taken_in_any_order():
    """A network of swaps on a line gives each pair three entanglers, whatever the given order."""
    pairs = Random(0).sample(list(combinations(range(8), 2)), 28)
    terms = tuple(rotation([(a, Z), (b, Z)], pi_times(1, 7)) for a, b in pairs)
    line = Coupling.from_edges(pairwise(range(8)))
    task = replace(PauliTask(network_of(Circuit(8, terms))), coupling=line, **FREE_ENDS)
    found = routed(task, work=300_000)
    assert flaw_in(found, task) is None
    assert len(found.cnots) <= 3.2 * len(pairs)
