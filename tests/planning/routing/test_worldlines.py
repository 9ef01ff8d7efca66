from itertools import pairwise
from random import Random

import pytest
from qiskit import QuantumCircuit
from qiskit.transpiler import CouplingMap

from cnot_core.budget import Budget
from cnot_core.circuit.angle import pi_times
from cnot_core.circuit.operations import Circuit, cnot
from cnot_core.circuit.terms import rotation
from cnot_core.cost import Metric
from cnot_core.coupling import Coupling
from cnot_core.network import PauliTask, network_of
from cnot_core.pauli import X, Y, Z
from plan_cnot.compiler import entrants
from plan_cnot.compiler.starts import worldlines
from planning.routing.cycles import seats_in_a_ring
from planning.routing.graphs import Graph
from planning.routing.worldlines.blocks import Blocks
from planning.routing.worldlines.router import WorldLineRouter
from tests.compiled import compiled, is_right, line, random_circuit
from tests.schedules import flaw_in, loss_of, task_to_route

FREE_ENDS = {"moves_inputs": True, "permute": True}
HEAVY_HEX = sorted(CouplingMap.from_heavy_hex(5).get_edges())  # 57 wires


def term(a, b, letter=Z):
    return rotation([(a, letter), (b, letter)], pi_times(1, 7))


def task_of(operations, coupling, **rules):
    network = network_of(Circuit(coupling.size, tuple(operations)))
    return PauliTask(network, coupling=coupling, **FREE_ENDS, **rules)


def routed(task, effort=0.02, seed=0):
    given, graph = task.network.given, Graph(task.coupling, task.metric)
    blocks = Blocks(task.network, given.steps)
    router = WorldLineRouter(blocks, given.initial, graph, list(range(task.size)))
    found = router.routed(effort, Random(seed), Budget())
    assert flaw_in(found, task) is None
    return found


@pytest.mark.parametrize("effort", [0, 0.003])
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", ["Clifford", "Clifford+T", "terms"])
def test_routes_are_valid(kind, seed, effort):
    """With no effort, blocks stay far apart."""
    routed(task_to_route(Random(seed), kind, by_error=seed % 2), effort, seed)


@pytest.mark.parametrize(
    ("operations", "plain", "mirrored"),
    [
        ([cnot(0, 1)], 1, 2),
        ([term(0, 1)], 2, 3),
        ([term(0, 1, X), term(0, 1, Y)], 2, 3),
        ([term(0, 1, X), term(0, 1, Y), term(0, 1, Z)], 3, 3),
    ],
)
def test_blocks_have_their_known_prices(operations, plain, mirrored):
    network = network_of(Circuit(2, tuple(operations)))
    (block,) = Blocks(network, network.given.steps).blocks
    assert (block.ways.plain.entanglers, block.ways.mirrored.entanglers) == (plain, mirrored)


def test_a_shuffled_ring_is_laid_round_a_cycle():
    grid = Coupling.from_edges(CouplingMap.from_grid(6, 7).get_edges())
    ring = Random(0).sample(range(42), 36)
    task = task_of([term(a, b) for a, b in pairwise([*ring, ring[0]])], grid)
    assert len(routed(task).cnots) == 2 * 36


@pytest.mark.parametrize(("size", "detours"), [(12, 0), (13, 1), (19, 1), (25, 1)])
def test_a_ring_has_few_detours_on_cycles_that_go_in_fours(size, detours):
    device = CouplingMap.from_heavy_hex(5)
    graph = Graph(Coupling.from_edges(HEAVY_HEX), Metric.COUNT)
    seats = seats_in_a_ring(graph, size, Random(0))
    assert len(set(seats)) == len(seats) == size
    assert sum(device.distance(*pair) for pair in pairwise([*seats, seats[0]])) == size + detours


def test_a_tree_has_no_cycle():
    tree = Graph(Coupling.from_edges(line(9)), Metric.COUNT)
    assert seats_in_a_ring(tree, 4, Random(0)) is None


def test_dear_edges_are_avoided():
    coupling = Coupling.from_edges(line(9))
    metric = loss_of({arc: 60 if min(arc) >= 5 else 300 for arc in coupling.arcs}, 9)
    task = task_of([term(0, 1), term(1, 2), term(2, 3), term(3, 0)], coupling, metric=metric)
    assert min(map(min, routed(task, 0.1).cnots)) >= 5


@pytest.mark.parametrize("seed", range(6))
def test_small_results_act_as_their_inputs(seed, monkeypatch):
    monkeypatch.setattr(worldlines, "_FEWEST_QUBITS", 0)
    monkeypatch.setattr(entrants, "STARTS", (made := worldlines.START,))
    draw, source = Random(seed), QuantumCircuit(5, 2)
    for _ in range(3):
        source.compose(
            random_circuit(draw, 5, 12, ["cx", "cx", "rzz", "rx", "rz", "h"]), inplace=True
        )
        source.ry(0.4, range(5))  # so that no outcome is fixed
        source.barrier(draw.sample(range(5), 3))
        source.measure(draw.randrange(5), draw.randrange(2))
    source.rx(0.3, range(5))
    source.cx(range(4), range(1, 5))
    result = compiled(source, coupling=line(6), seed=seed)
    assert result.report["start"] == made.name
    assert is_right(source, result)


def test_it_wins_on_a_wide_sparse_circuit():
    draw, source = Random(0), QuantumCircuit(40)
    pairs = [draw.sample(range(40), 2) for _ in range(60)]
    for _ in range(2):
        for pair in pairs:
            source.rzz(0.3, *pair)
        source.rx(0.7, range(40))
        source.barrier()
    source.measure_all()
    result = compiled(source, coupling=HEAVY_HEX)
    assert result.report["start"] == worldlines.START.name
