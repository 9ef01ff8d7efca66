"""Wide Cliffords, stabiliser states and fans on a device: their counts and depths."""

from itertools import combinations, pairwise
from math import pi
from random import Random

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import StabilizerState, random_clifford
from qiskit.transpiler import CouplingMap

from plan_cnot.compiler import entrants
from plan_cnot.compiler.starts import fans
from planning.pauli.building.rebuilder import Rebuilder
from tests.compiled import act_alike, compiled, line, pairs_of, same_clifford
from tests.fake_devices import target_with


def edges_of(coupling):
    return sorted({tuple(sorted(edge)) for edge in coupling})


HEX_57, HEX_115 = (edges_of(CouplingMap.from_heavy_hex(distance)) for distance in (5, 7))
GRID = edges_of(CouplingMap.from_grid(6, 6))


def size_of(result, edges):
    circuit = result.circuit
    pairs = [tuple(sorted(wires)) for _, wires in pairs_of(circuit)]
    assert set(pairs) <= set(edges)
    return len(pairs), circuit.depth(lambda item: len(item.qubits) == 2)


def operator_on(edges, circuit, **options):
    result = compiled(circuit, coupling=edges, effort="fast", **options)
    assert same_clifford(circuit, result.circuit, result.initial_layout, result.final_layout)
    return size_of(result, edges)


def state_on(edges, circuit, coupling=None, **options):
    """Parameters are set to a quarter turn."""
    result = compiled(circuit, coupling=coupling or edges, zero="all", effort="fast", **options)
    found, given = (
        one.remove_final_measurements(False).assign_parameters([pi / 2] * one.num_parameters)
        for one in (result.circuit, circuit)
    )
    wanted = QuantumCircuit(found.num_qubits).compose(
        given, result.final_layout[: given.num_qubits]
    )
    undone = StabilizerState(wanted.compose(found.inverse())).clifford
    assert not undone.stab_x.any()
    assert not undone.stab_phase.any()
    return size_of(result, edges), result


def random_cnots(width):
    circuit, draw = QuantumCircuit(width), Random(1)
    for _ in range(width**2 // 3):
        circuit.cx(*draw.sample(range(width), 2))
    return circuit


def ghz(*sizes):
    circuit, first = QuantumCircuit(sum(sizes)), 0
    for size in sizes:
        circuit.h(first)
        circuit.cx(range(first, first + size - 1), range(first + 1, first + size))
        first += size
    return circuit


def graph_state(edges):
    edges = list(edges)
    circuit = QuantumCircuit(1 + max(map(max, edges)))
    circuit.h(circuit.qubits)
    circuit.cz(*zip(*edges, strict=True))
    return circuit


@pytest.mark.parametrize(("edges", "width"), [(line(30), 30), (GRID, 32), (HEX_57, 48)])
def test_a_dense_clifford_takes_a_linear_depth(edges, width, monkeypatch):
    builds, build = [], Rebuilder.build
    monkeypatch.setattr(
        Rebuilder, "build", lambda self, *more: builds.append(self.task) or build(self, *more)
    )
    count, depth = operator_on(edges, random_clifford(width, seed=1).to_circuit())
    assert count <= 1.1 * width**2
    assert depth <= 7 * width
    assert not any(task.coupling for task in builds)  # which would take most of the time


def test_so_does_a_dense_circuit_of_cnots():
    count, depth = operator_on(HEX_57, random_cnots(28))
    assert count <= 1.1 * 28**2
    assert depth <= 7 * 28


def test_rotations_at_the_ends_of_a_clifford_are_free_and_others_take_a_sweep():
    circuit, names = QuantumCircuit(30), iter(range(99))
    for part, wires in enumerate((range(30), range(3), range(29))):
        for wire in wires:
            circuit.ry(Parameter(f"a{next(names)}"), wire)
        if part < 2:
            circuit.compose(random_clifford(29, seed=part).to_circuit(), range(29), inplace=True)
    circuit.swap(0, 29)
    count, depth = operator_on(GRID, circuit, basis="clifford+rz")
    assert count <= 1.1 * 29 * 32
    assert depth <= 7 * 32


def test_a_long_clifford_that_keeps_its_layout():
    circuit, draw = QuantumCircuit(28), Random(2)
    for _ in range(2500):
        getattr(circuit, draw.choice(["h", "s", "sx"]))(wire := draw.randrange(27))
        circuit.cx(wire, wire + 1)
    result = compiled(circuit, coupling=line(28), effort="fast", keep_layout=True)
    assert list(result.initial_layout) == list(result.final_layout) == list(range(28))
    assert same_clifford(circuit, result.circuit, range(28), range(28))
    count, depth = size_of(result, line(28))
    assert count <= 1.2 * 28**2
    assert depth <= 7 * 28


@pytest.mark.parametrize("metric", ["count", "depth"])
def test_a_ghz_state_grows_along_a_tree(metric):
    (count, depth), _ = state_on(HEX_115, ghz(100), metric=metric)
    assert count == 99
    assert depth <= 14


@pytest.mark.parametrize("metric", ["error", "depth"])
def test_the_tree_avoids_bad_edges_and_readouts(metric):
    draw = Random(3)
    bad_edges, bad_wires = draw.sample(HEX_115, 6), draw.sample(range(115), 4)
    pairs = {("cz", edge): 0.2 if edge in bad_edges else None for edge in HEX_115}
    target = target_with(115, pairs, readouts=dict.fromkeys(bad_wires, 0.3))
    circuit = ghz(50).measure_all(inplace=False)
    (count, depth), result = state_on(HEX_115, circuit, target, metric=metric)
    assert count == 49
    assert depth <= 12
    assert not {tuple(sorted(wires)) for _, wires in pairs_of(result.circuit)} & set(bad_edges)
    assert not set(result.final_layout[:50]) & set(bad_wires)


def test_a_dense_state_takes_a_linear_depth():
    (count, depth), _ = state_on(HEX_57, random_clifford(36, seed=1).to_circuit())
    assert count <= 0.4 * 36**2
    assert depth <= 4 * 36


def cat_state():
    circuit = QuantumCircuit(50)
    circuit.ry(Parameter("a"), 0)
    circuit.cx(range(49), range(1, 50))
    return circuit


def ghz_and_more():
    circuit = ghz(50)
    circuit.rx(Parameter("a"), range(50))
    circuit.cx([3, 40, 20], [40, 9, 21])
    return circuit


@pytest.mark.parametrize(
    ("circuit", "most", "deepest"),
    [
        (graph_state(combinations(range(40), 2)), 39, 9),
        (ghz(20, 12, 12, 6), 46, 8),
        (cat_state(), 49, 11),
        (ghz_and_more(), 52, 12),
        (graph_state(pairwise(range(35))), 34, 2),
        (graph_state((a * 2 % 57, b * 2 % 57) for a, b in HEX_57), len(HEX_57), 3),
    ],
    ids=["complete graph", "blocks", "cat", "more gates", "cluster", "the device's graph"],
)
def test_other_sparse_states(circuit, most, deepest):
    (count, depth), _ = state_on(HEX_57, circuit)
    assert count <= most
    assert depth <= deepest


@pytest.mark.parametrize("gate", ["cx", "cz", "cy"])
def test_a_fan_goes_along_a_tree(gate):
    circuit = QuantumCircuit(50)
    circuit.h(range(0, 50, 2))
    getattr(circuit, gate)(range(1, 50), 0)
    count, depth = operator_on(HEX_57, circuit)
    assert count <= 2 * 49 - 2
    assert depth <= 21


def test_a_parity_is_gathered_once_for_two_fans():
    circuit = QuantumCircuit(40)
    circuit.cx(range(1, 40), 0)
    circuit.rz(Parameter("a"), 0)
    circuit.cx(range(1, 40), 0)
    count, depth = operator_on(HEX_57, circuit)
    assert count <= 2 * 39 + 2
    assert depth <= 22


@pytest.mark.parametrize("seed", range(6))
def test_fans_among_other_operations(seed, monkeypatch):
    monkeypatch.setattr(entrants, "STARTS", (fans.START,))
    circuit, draw = QuantumCircuit(8, 1), Random(seed)
    circuit.u(0.4, 0.5, 0.6, range(8))
    for _ in range(4):
        gate = getattr(circuit, draw.choice(["cx", "cz", "cy"]))
        for wire in draw.sample(range(1, 8), draw.choice([5, 7])):
            gate(*draw.sample([0, wire], 2))
            getattr(circuit, draw.choice(["rx", "rz", "p"]))(draw.random(), draw.randrange(8))
        circuit.ry(0.3, 0)
        circuit.measure(0, 0) if draw.random() < 0.5 else circuit.barrier(1, 2)
    circuit.cz(0, range(1, 8))
    result = compiled(circuit, coupling=line(8), effort="fast")
    assert result.report["start"] == "fans"
    assert act_alike(circuit, result.circuit, result.initial_layout, result.final_layout)
