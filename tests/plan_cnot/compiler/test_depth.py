"""What `compile` keeps of a wide circuit's shape: its fit, its depth and its repeated layers."""

from itertools import pairwise

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import quantum_volume
from qiskit.converters import circuit_to_dag
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap

from cnot_core.budget import Budget
from cnot_core.cost import Tempered
from plan_cnot.compiler.starts import worldlines
from tests.compiled import compiled

HEAVY_HEX = CouplingMap.from_heavy_hex(5)
BACKEND = GenericBackendV2(57, ["cz", "rz", "sx", "x"], coupling_map=HEAVY_HEX, seed=2)


def trotter(qubits, steps, gates=("rzz",)):
    circuit, bonds = QuantumCircuit(qubits), list(pairwise(range(qubits)))
    for _ in range(steps):
        circuit.rx(0.3, range(qubits))
        for bond in bonds[::2] + bonds[1::2]:
            for name in gates:
                getattr(circuit, name)(0.4, *bond)
    return circuit


def layers_by_qiskit(circuit):
    bare = circuit.copy_empty_like()
    for item in circuit.data:
        if item.operation.num_qubits == 2:
            bare.append(item)
    layers = circuit_to_dag(bare).layers()
    return len({frozenset(map(frozenset, layer["partition"])) for layer in layers})


@pytest.mark.parametrize("coupling", [None, HEAVY_HEX, BACKEND], ids=["all", "edges", "backend"])
@pytest.mark.parametrize("gates", [("rzz",), ("rxx", "ryy", "rzz")])
def test_repeated_layers_stay_repeated_or_gates_are_saved(coupling, gates):
    result = compiled(trotter(30, 6, gates), coupling=coupling)
    assert result.after.distinct_layers == layers_by_qiskit(result.circuit)
    assert result.before.distinct_layers == result.report["before"]["distinct_layers"] == 2
    plain = 6 * 29 * min(3, 2 * len(gates))
    assert result.after.distinct_layers == 2 or result.after.two_qubit_gates < 0.99 * plain


@pytest.mark.parametrize("coupling", [HEAVY_HEX, BACKEND], ids=["edges", "backend"])
def test_a_circuit_that_is_routed_by_hand_keeps_its_route(coupling):
    circuit = QuantumCircuit(30)
    for layer in range(8):
        circuit.ry(0.9, range(30))
        for low in range(layer % 2, 29, 2):
            circuit.cp(0.6, low, low + 1)
            circuit.swap(low, low + 1)
    after = compiled(circuit, coupling=coupling).after
    assert after.two_qubit_gates <= 3 * circuit.count_ops()["swap"]
    assert after.two_qubit_depth <= 2 * 3 * 8


def test_swaps_are_merged_into_general_blocks_as_qiskit_merges_them():
    circuit = quantum_volume(14, seed=3)
    theirs = transpile(circuit, coupling_map=HEAVY_HEX, basis_gates=["cx", "u"], seed_transpiler=0)
    assert compiled(circuit, coupling=HEAVY_HEX).after.cnots <= theirs.count_ops()["cx"]


def test_a_few_gates_do_not_make_up_for_several_times_the_depth():
    metric = Tempered(free_depth=100)
    assert metric.key(1000, 100) < metric.key(900, 300)
    assert metric.key(600, 300) < metric.key(1000, 100)
    assert metric.key(999, 100) < metric.key(1000, 10)


def test_qiskits_route_is_a_start_even_with_no_time_left(monkeypatch):
    """Time runs out just as world-lines begin, so they are still straight."""
    late, tries = [], worldlines._tries
    monkeypatch.setattr(Budget, "expired", property(lambda _: bool(late)))
    monkeypatch.setattr(worldlines, "_tries", lambda *given: late.append(1) or tries(*given))
    result = compiled(quantum_volume(30, 6, seed=1), coupling=HEAVY_HEX)
    assert late and result.report["start"] == "Qiskit's route"
