"""`compile` and the Qiskit stage beside Qiskit's level 3 and TKET, on IBM's calibrated fakes.

A result's loss is the sum of -ln(1 - error) over its instructions. Needs `qiskit-ibm-runtime`.
"""

import json
import math
import random
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import rustworkx
from matplotlib.figure import Figure
from qiskit import QuantumCircuit, qasm2, transpile

import plan_cnot
from benchmarks.data import files
from cnot_core.budget import Budget
from cnot_core.graphs import graph_of
from cnot_core.processes import ProgramRun, private_folder, run_program
from plan_cnot.formats.qiskit_circuits import to_qiskit
from plan_cnot.formats.sources import load_file
from plan_cnot.qiskit_plugin.constraints import Constraints
from plan_cnot.qiskit_plugin.scores import score_of

Row = dict[str, Any]
Tool = Callable[[QuantumCircuit, Any], tuple[QuantumCircuit, float]]  # a result, and its seconds

QISKIT = "Qiskit, level 3"
SCALE_QUBITS = 100
_ALGORITHMS = (
    "qaoa_12 qft_12 hhl_12 cdkm_ripple_carry_adder_12 half_adder_13 draper_qft_adder_12 "
    "vqe_two_local_12 bmw_quark_copula_12 wstate_12 rg_qft_multiplier_12"
)
_CIRCUITS = (
    *(f"algorithms/{name}.qasm" for name in _ALGORITHMS.split()),
    *(f"uccsd/{name}.paulis" for name in ("LiH_frz_JW", "NH_frz_BK")),
)
_ADDER = Path(__file__).absolute().parents[1] / "examples" / "adder.qasm"
_STARTS = 7  # of each command, of which the median counts
_TKET = """
import json, time
from pytket import OpType, passes
from pytket.architecture import Architecture
from pytket.placement import NoiseAwarePlacement
from pytket.qasm import circuit_from_qasm
from pytket.unit_id import Node

device = json.load(open("device.json"))
links = {(Node(a), Node(b)): error for a, b, error in device["links"]}
graph = Architecture(list(links))
nodes, readouts = ({n: device[key][n.index[0]] for n in graph.nodes} for key in ("sx", "measure"))
compiler = passes.SequencePass([
    passes.FullPeepholeOptimise(),
    passes.PlacementPass(NoiseAwarePlacement(graph, nodes, links, readouts)),
    passes.RoutingPass(graph),
    passes.NaivePlacementPass(graph),
    passes.DecomposeSwapsToCXs(graph),
    passes.KAKDecomposition(allow_swaps=False),
    passes.CliffordSimp(allow_swaps=False),
    passes.SynthesiseTket(),
    passes.AutoRebase({OpType.CX, OpType.U3}),
])
circuit = circuit_from_qasm("in.qasm")
began = time.perf_counter()
compiler.apply(circuit)
seconds = time.perf_counter() - began
steps = [
    (one.op.type.name, [] if one.op.type is OpType.Barrier else one.op.params,
     [unit.index[0] for unit in one.args])
    for one in circuit.get_commands()
]
print(json.dumps([steps, seconds]))
"""
_BY_QISKIT = """
import sys
from qiskit import qasm2, transpile

circuit = transpile(qasm2.load(sys.argv[1]), basis_gates=["cx", "u"], optimization_level=3)
qasm2.dump(circuit, "out.qasm")
"""
_AT_SCALE = """
import sys
sys.path.insert(0, sys.argv[1])
from benchmarks.backends import print_at_scale

print_at_scale(*sys.argv[2:])
"""


def _timed(function: Callable[..., QuantumCircuit], **options: Any) -> Tool:
    def tool(circuit: QuantumCircuit, backend: Any) -> tuple[QuantumCircuit, float]:
        began = time.perf_counter()
        return function(circuit, backend, **options), time.perf_counter() - began

    return tool


def _compiled(circuit: QuantumCircuit, backend: Any, effort: Any) -> QuantumCircuit:
    return plan_cnot.compile(circuit, coupling=backend, zero="all", effort=effort).circuit


_transpiled = partial(_timed, transpile, seed_transpiler=1)
TOOLS: dict[str, Tool] = {
    QISKIT: _transpiled(optimization_level=3),
    "Qiskit, level 1": _transpiled(optimization_level=1),
    **{f"compile, {e}": _timed(_compiled, effort=e) for e in ("fast", "normal", "high")},
    **{
        f"stage, level {level}": _transpiled(
            optimization_level=level, optimization_method="plan_cnot"
        )
        for level in (1, 3)
    },
}


def error_rows(data: Path, tket: Path | None) -> list[Row]:
    """Each tool's totals over twelve circuits, which take turns on three backends."""
    from qiskit_ibm_runtime.fake_provider import FakeMiami, FakeSherbrooke, FakeTorino

    backends = [FakeTorino(), FakeSherbrooke(), FakeMiami()]
    cases = [(circuit, backends[at % 3]) for at, circuit in enumerate(_circuits(data))]
    for backend in backends:
        _warm_up(backend, *TOOLS.values())
    table = []
    for name, tool in (TOOLS | ({"TKET": partial(_by_tket, tket)} if tket else {})).items():
        runs = [_figures(tool, *case) for case in cases]
        table.append({"tool": name, **{key: sum(run[key] for run in runs) for key in runs[0]}})
    return [_beside(row, table[0]) for row in table]


def error_plot(rows: list[Row]) -> Figure:
    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.subplots()
    for family in dict.fromkeys(row["tool"].partition(",")[0] for row in rows):
        own = sorted((r["seconds"], r["loss"], r["tool"]) for r in rows if family in r["tool"])
        axes.plot(*list(zip(*own, strict=True))[:2], marker="o", label=family)
        for seconds, loss, tool in own:
            label = tool.partition(", ")[2]
            axes.annotate(label, (seconds, loss), xytext=(4, 4), textcoords="offset points")
    axes.set(xlabel="seconds", ylabel="loss, -ln(success)", xscale="log", ylim=(0, None))
    axes.legend()
    return figure


def scale_rows(gates: int = 10_000) -> list[Row]:
    """Each run has a process of its own, so that its peak memory can be told."""
    table = []
    for kind in _LARGE:
        runs = []
        for tool in (QISKIT, "compile, fast"):
            with private_folder() as folder:
                words = ("-c", _AT_SCALE, _ADDER.parents[1], kind, str(gates), tool)
                run = _run_in(folder, sys.executable, *words)
            figures = json.loads(run.output.splitlines()[-1])
            runs.append({"run": f"{kind}: {tool}", **figures, "peak (MB)": round(run.peak_mb)})
        table += [_beside(row, runs[0]) for row in runs]
    return table


def print_at_scale(kind: str, gates: str, tool: str) -> None:
    from qiskit_ibm_runtime.fake_provider import FakeFez

    backend = FakeFez()
    _warm_up(backend, TOOLS[tool])
    print(json.dumps(_figures(TOOLS[tool], large_circuit(kind, int(gates)), backend)))


def start_rows() -> list[Row]:
    """Whole commands, in turns. The first run of each, which may fill caches, does not count."""
    ours = ["-m", "plan_cnot", "compile", "--effort", "fast", _ADDER, "-o", "out.qasm"]
    commands = {"a Qiskit script": ["-c", _BY_QISKIT, _ADDER], "compile --effort fast": ours}
    times: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(1 + _STARTS):
        for name, words in commands.items():
            with private_folder() as folder:
                began = time.perf_counter()
                _run_in(folder, sys.executable, *words)
                times[name].append(time.perf_counter() - began)
    table = [{"command": name, "seconds": statistics.median(t[1:])} for name, t in times.items()]
    return [_beside(row, table[0]) for row in table]


def _circuits(data: Path) -> Iterator[QuantumCircuit]:
    """Each starts from a random product state, so that |0…0⟩ does not make it trivial."""
    draw = random.Random(1)
    for at, pattern in enumerate(_CIRCUITS):
        (path,) = files(data, pattern)
        body = to_qiskit(load_file(path).content)  # type: ignore[arg-type]
        circuit = QuantumCircuit(body.num_qubits, name=path.stem)
        for qubit in circuit.qubits:
            circuit.u(draw.uniform(0.3, 2.8), draw.uniform(0.3, 2.8), 0, qubit)
        circuit.compose(body, inplace=True)
        if at % 2:
            circuit.measure_all()
        yield circuit


def _qaoa_layer(circuit: QuantumCircuit, angle: Callable[[], float]) -> None:
    """On a ring with a random matching, which makes a graph of degree three."""
    order = random.Random(0).sample(range(SCALE_QUBITS), SCALE_QUBITS)
    ring = [(qubit, (qubit + 1) % SCALE_QUBITS) for qubit in range(SCALE_QUBITS)]
    for pair in (*ring[::2], *ring[1::2], *zip(order[::2], order[1::2], strict=True)):
        circuit.rzz(angle(), *pair)
    circuit.rx(angle(), circuit.qubits)


def _trotter_step(circuit: QuantumCircuit, angle: Callable[[], float]) -> None:
    """Of a Heisenberg chain in a field."""
    for low in (*range(0, SCALE_QUBITS - 1, 2), *range(1, SCALE_QUBITS - 1, 2)):
        for term in (circuit.rxx, circuit.ryy, circuit.rzz):
            term(angle(), low, low + 1)
    circuit.rz(angle(), circuit.qubits)


_LARGE = {"QAOA": _qaoa_layer, "Trotter": _trotter_step}


def large_circuit(kind: str, gates: int) -> QuantumCircuit:
    circuit, angle = QuantumCircuit(SCALE_QUBITS), partial(random.Random(1).uniform, 0.1, 1.2)
    circuit.h(circuit.qubits)
    while len(circuit) < gates:
        _LARGE[kind](circuit, angle)
    circuit.measure_all()
    return circuit


def _warm_up(backend: Any, *tools: Tool) -> None:
    for tool in tools:
        tool(qasm2.load(_ADDER), backend)


def _figures(tool: Tool, circuit: QuantumCircuit, backend: Any) -> Row:
    result, seconds = tool(circuit, backend)
    score = score_of(result, Constraints(backend.target, None))
    return {
        "two-qubit gates": score.two_qubit_gates,
        "loss": score.instruction_loss,
        "seconds": seconds,
    }


def _beside(row: Row, qiskits: Row) -> Row:
    ratios = {
        f"{key} / Qiskit's": row[key] / qiskits[key] for key in ("loss", "seconds") if key in row
    }
    return {k: round(v, 2) if isinstance(v, float) else v for k, v in (row | ratios).items()}


def _by_tket(python: Path, circuit: QuantumCircuit, backend: Any) -> tuple[QuantumCircuit, float]:
    """TKET places by error rates on the largest live part. Qiskit changes the basis, untimed."""
    constraints = Constraints(backend.target, None)
    errors_of, device = constraints.errors, constraints.device
    assert device is not None
    errors = {
        name: [errors_of.get((name, (wire,)), 0.0) for wire in range(backend.num_qubits)]
        for name in ("sx", "measure")
    }
    part = max(rustworkx.connected_components(graph_of(device.coupling)), key=len)
    gates = device.entanglers.items()
    links = [[*pair, gate.error] for pair, gate in gates if part.issuperset(pair)]
    with private_folder() as folder:
        (folder / "device.json").write_text(json.dumps({"links": links, **errors}))
        plain = transpile(circuit, basis_gates=["cx", "u3"], optimization_level=0)
        qasm2.dump(plain, folder / "in.qasm")
        steps, seconds = json.loads(_run_in(folder, python, "-c", _TKET).output.splitlines()[-1])
    routed = QuantumCircuit(backend.num_qubits, circuit.num_clbits)
    for name, half_turns, operands in steps:
        add = routed.u if name == "U3" else getattr(routed, name.lower())
        add(*(math.pi * angle for angle in half_turns), *operands)
    wires = list(range(backend.num_qubits))
    options = {"initial_layout": wires, "routing_method": "none", "optimization_level": 1}
    return transpile(routed, backend, **options), seconds


def _run_in(folder: Path, program: str | Path, *words: str | Path) -> ProgramRun:
    """Ends the benchmark if the program fails."""
    run = run_program([program, *words], folder, Budget())
    if run.returncode:
        raise SystemExit(f"{program} failed: {run.errors[-500:]}")
    return run
