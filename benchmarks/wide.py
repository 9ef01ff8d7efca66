"""`compile` beside Qiskit on 32 to 120 qubits: on bare graphs, and on IBM's calibrated Fez.

Needs `qiskit-ibm-runtime`.
"""

import csv
import json
import random
from collections.abc import Iterator, Sequence
from itertools import chain, combinations, pairwise
from pathlib import Path

from qiskit import QuantumCircuit
from qiskit.circuit.library import XXPlusYYGate
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import CouplingMap, Target

from benchmarks.backends import large_circuit
from benchmarks.comparison import Case, Row, compared
from benchmarks.data import files


def rows(data: Path, efforts: Sequence[str]) -> list[Row]:
    return compared(chain(_on_graphs(data), _on_fez()), efforts)


def _on_graphs(data: Path) -> Iterator[Case]:
    (index,) = files(data, "scale/references.csv")
    for row in csv.DictReader(index.read_text().splitlines()):
        path, device = index.with_name(row["file"]), row["device"]
        edges = json.loads((data / "couplings" / f"{device}.json").read_text())
        graph = CouplingMap(edges)
        graph.make_symmetric()
        ours = {"coupling": [tuple(edge) for edge in edges], "basis": row["basis"]}
        theirs = {"coupling_map": graph, "basis_gates": ["cx", "u"], "optimization_level": 2}
        circuit = QuantumCircuit.from_qasm_file(str(path))
        yield Case("graphs", f"{path.stem} on {device}", circuit, ours, theirs)


def _on_fez() -> Iterator[Case]:
    from qiskit_ibm_runtime.fake_provider import FakeFez

    target = FakeFez().target
    ours = {"coupling": target, "zero": "all"}
    theirs = {"target": _without_dead_edges(target), "optimization_level": 3}
    circuits = {
        "dense QAOA": _dense_qaoa(48),
        "sparse QAOA": large_circuit("QAOA", 600),
        "QFT": _in_a_product_state(40).compose(synth_qft_full(40)),
        "Heisenberg chain": large_circuit("Trotter", 2_000),
        "Hubbard ladder": _hubbard_ladder(32),
        "GHZ state": _ghz(120),
    }
    for name, circuit in circuits.items():
        if not circuit.num_clbits:
            circuit.measure_all()
        yield Case("Fez", name, circuit, ours, theirs, target)


def _without_dead_edges(target: Target) -> Target:
    """Qiskit would route over them, and have an infinite loss."""
    live = Target(num_qubits=target.num_qubits, qubit_properties=target.qubit_properties)
    for name in ("rz", "sx", "x", "measure"):
        live.add_instruction(target.operation_from_name(name), dict(target[name]))
    edges = {edge: gate for edge, gate in target["cz"].items() if gate.error < 1}
    live.add_instruction(target.operation_from_name("cz"), edges)
    return live


def _in_a_product_state(qubits: int) -> QuantumCircuit:
    """So that |0…0⟩ does not make what follows trivial."""
    circuit, draw = QuantumCircuit(qubits), random.Random(1)
    for qubit in range(qubits):
        circuit.ry(draw.uniform(0.3, 2.8), qubit)
    return circuit


def _dense_qaoa(qubits: int) -> QuantumCircuit:
    """One layer for a Sherrington-Kirkpatrick model."""
    circuit, draw = QuantumCircuit(qubits), random.Random(1)
    circuit.h(circuit.qubits)
    for a, b in combinations(circuit.qubits, 2):
        circuit.rzz(draw.choice((-0.3, 0.3)), a, b)
    circuit.rx(0.8, circuit.qubits)
    return circuit


def _hubbard_ladder(sites: int) -> QuantumCircuit:
    """Four Trotter steps. Site i has the qubits 2i and 2i + 1, one for each spin."""
    circuit, modes = _in_a_product_state(2 * sites), range(2 * sites - 2)
    for _ in range(4):
        for mode in sorted(modes, key=lambda mode: mode // 2 % 2):
            circuit.append(XXPlusYYGate(0.5), [mode, mode + 2])
        for site in range(sites):
            circuit.cp(0.7, 2 * site, 2 * site + 1)
    return circuit


def _ghz(qubits: int) -> QuantumCircuit:
    circuit = QuantumCircuit(qubits)
    circuit.h(0)
    for pair in pairwise(circuit.qubits):
        circuit.cx(*pair)
    return circuit
