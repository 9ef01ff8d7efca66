"""`compile` beside Qiskit's level 3 on generated circuits, all-to-all and on a heavy-hex graph.

It needs no data and no other peer. Both tools get the same circuit and all cores, assume nothing of
the inputs, and may permute the outputs. Qiskit's count is its best of several seeds; ours is from
one run at the default effort. Times are by the clock, after a first call on another circuit.
"""

import random
import time
from typing import Any

import rustworkx
from matplotlib.figure import Figure
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import random_clifford
from qiskit.synthesis import adder_ripple_c04, multiplier_qft_r17, synth_qft_full

import plan_cnot
from problem_gen.devices.catalog import named_device

Row = dict[str, Any]
Edges = list[list[int]] | None

_QISKIT_SEEDS = 5
_OURS, _THEIRS = "#1f6feb", "#c4cad1"


def rows() -> list[Row]:
    heavy_hex = [list(arc) for arc in sorted(named_device("falcon-27").arcs)]
    table = []
    for device, edges in (("all-to-all", None), ("heavy-hex", heavy_hex)):
        _row(synth_qft_full(4), edges)
        for name, circuit in _circuits().items():
            table.append({"circuit": name, "device": device, **_row(circuit, edges)})
    return table


def plot(rows: list[Row]) -> Figure:
    """A panel for each device, in which Qiskit's bars all have one length."""
    devices = list(dict.fromkeys(row["device"] for row in rows))
    figure = Figure(figsize=(8, 0.8 + 0.32 * len(rows) / len(devices)), layout="constrained")
    for axes, device in zip(figure.subplots(1, len(devices), sharey=True), devices, strict=True):
        own = [row for row in rows if row["device"] == device]
        names, shares = [row["circuit"] for row in own], [r["plan-cnot"] / r["Qiskit"] for r in own]
        axes.barh(names, 1, 0.7, color=_THEIRS, label="CNOTs after Qiskit's level 3")
        axes.barh(names, shares, 0.7, color=_OURS, label="after plan-cnot compile")
        for place, (row, share) in enumerate(zip(own, shares, strict=True)):
            counts = f"{row['Qiskit']:,} → {row['plan-cnot']:,}"
            axes.text(max(1, share) + 0.03, place, counts, va="center", fontsize=9)
        axes.set(xlim=(0, max(1, *shares) + 0.45), ylim=(len(own) - 0.5, -0.5), xticks=[])
        axes.set_title(device, loc="left", fontsize=11)
        axes.tick_params(left=False)
        axes.spines[:].set_visible(False)
    legend = figure.axes[0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside lower center", ncols=2, frameon=False)
    return figure


def _circuits() -> dict[str, QuantumCircuit]:
    draw = random.Random(0)
    return {
        "QFT, 12 qubits": synth_qft_full(12),
        "Ripple-carry adder, 14": adder_ripple_c04(6, kind="full"),
        "QFT multiplier, 8": multiplier_qft_r17(2),
        "QAOA, 12": _qaoa(12, draw),
        "Heisenberg grid, 12": _heisenberg(3, 4, draw),
        "Random Clifford, 12": random_clifford(12, seed=0).to_circuit(),
    }


def _qaoa(qubits: int, draw: random.Random) -> QuantumCircuit:
    """Two layers of MaxCut, on a random graph with twice as many edges as nodes."""
    edges = rustworkx.undirected_gnm_random_graph(qubits, 2 * qubits, seed=0).edge_list()
    circuit = QuantumCircuit(qubits)
    circuit.h(circuit.qubits)
    for _ in range(2):
        angle = draw.uniform(0.1, 1.2)
        for pair in edges:
            circuit.rzz(angle, *pair)
        circuit.rx(draw.uniform(0.1, 1.2), circuit.qubits)
    return circuit


def _heisenberg(height: int, width: int, draw: random.Random) -> QuantumCircuit:
    """Two Trotter steps, in a random field."""
    circuit = QuantumCircuit(height * width)
    field = [draw.uniform(0.1, 1.2) for _ in circuit.qubits]
    for _ in range(2):
        for pair in rustworkx.generators.grid_graph(height, width).edge_list():
            for term in (circuit.rxx, circuit.ryy, circuit.rzz):
                term(0.2, *pair)
        for qubit, angle in enumerate(field):
            circuit.rz(angle, qubit)
    return circuit


def _row(circuit: QuantumCircuit, edges: Edges) -> Row:
    began = time.perf_counter()
    theirs = min((_by_qiskit(circuit, edges, seed) for seed in range(_QISKIT_SEEDS)), key=_size)
    between = time.perf_counter()
    ours = plan_cnot.compile(circuit, coupling=edges, permute=True).circuit
    ended = time.perf_counter()
    (cnots, depth), (their_cnots, their_depth) = _size(ours), _size(theirs)
    return {
        "Qiskit": their_cnots,
        "plan-cnot": cnots,
        "fewer": f"{1 - cnots / their_cnots:.0%}",
        "Qiskit's CNOT depth": their_depth,
        "our CNOT depth": depth,
        "Qiskit's seconds a seed": round((between - began) / _QISKIT_SEEDS, 2),
        "our seconds": round(ended - between, 2),
    }


def _by_qiskit(circuit: QuantumCircuit, edges: Edges, seed: int) -> QuantumCircuit:
    return transpile(
        circuit,
        basis_gates=["cx", "u"],
        coupling_map=edges,
        optimization_level=3,
        qubits_initially_zero=False,
        seed_transpiler=seed,
    )


def _size(circuit: QuantumCircuit) -> tuple[int, int]:
    return circuit.count_ops().get("cx", 0), circuit.depth(lambda one: one.name == "cx")
