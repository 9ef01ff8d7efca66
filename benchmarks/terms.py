"""`compile --reorder-terms` beside PHOENIX, TKET and Rustiq on UCCSD ansatzes, all-to-all.

| Tool | Run as | Terms | Outputs |
|---|---|---|---|
| plan-cnot | `reorder_terms=True`, which also verifies | in any order | in place |
| PHOENIX | its default: the best of five builds, cleaned up | in any order | in place |
| TKET | `GreedyPauliSimp`, best of five settings | as given | may be permuted |
| Rustiq | by count, then Qiskit's level 3 | in any order | in place |

Every result includes its last Clifford, and is counted in CNOTs. Only ours is verified. Times are
CPU seconds from terms to a circuit, on one core, after a first call on other terms. Each peer has a
process of its own; Rustiq is part of our Qiskit.

TKET did worse when it sorted the terms into commuting sets, and `FullPeepholeOptimise` after it
took under 1% off in many times the time. Rustiq's own synthesis of the last Clifford (method 2)
gives a wrong operator in Qiskit 2.6.3, so Qiskit's greedy one is used.
"""

import json
import signal
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from qiskit.quantum_info import SparsePauliOp

import plan_cnot
from benchmarks.data import files
from cnot_core.budget import Budget
from cnot_core.processes import private_folder, run_program

Terms = list[tuple[str, float]]  # Qiskit's labels, with qubit 0 last, and coefficients

_FIRST_TERMS = [("XXYZI", 0.1), ("YZZXI", 0.2), ("IXZYY", 0.3), ("ZYIXX", 0.4), ("XIZZY", 0.5)]
# A peer defines `built(terms)`, and `cnots(circuit)`, which lists their pairs of wires.
_AROUND_A_PEER = """
import json, os, signal, time
os.environ.update(RAYON_NUM_THREADS="1", OMP_NUM_THREADS="1", QISKIT_PARALLEL="FALSE")
{peer}
first, terms, cap = json.load(open("job.json"))
built(first)
signal.alarm(cap)
began = time.process_time()
circuit = built(terms)
seconds = time.process_time() - began
signal.alarm(0)
print(json.dumps([cnots(circuit), seconds]))
"""
_QISKIT_CNOTS = """
from qiskit import transpile

def cnots(circuit):
    plain = transpile(circuit, basis_gates=["cx", "u"], optimization_level=0)
    return [[plain.find_bit(q).index for q in one.qubits] for one in plain if one.name == "cx"]
"""
_PHOENIX = f"""{_QISKIT_CNOTS}
import joblib, phoenix

def built(terms):
    with joblib.parallel_config(backend="sequential"):
        return phoenix.compile_hamiltonian_simulation(phoenix.Hamiltonian(*map(list, zip(*terms))))
"""
_RUSTIQ = f"""{_QISKIT_CNOTS}
from qiskit.synthesis import synth_pauli_network_rustiq

def built(terms):
    wires = list(range(len(terms[0][0])))
    network = [(label[::-1], wires, 2 * coefficient) for label, coefficient in terms]
    circuit = synth_pauli_network_rustiq(
        len(wires), network, preserve_order=False, upto_phase=True, resynth_clifford_method=1
    )
    level_3 = dict(optimization_level=3, routing_method="none", qubits_initially_zero=False)
    return transpile(circuit, basis_gates=["cx", "u"], seed_transpiler=1, **level_3)
"""
_TKET = """
import math
from pytket import Circuit, OpType, passes
from pytket.circuit import PauliExpBox
from pytket.pauli import Pauli

def built(terms):
    circuit = Circuit(len(terms[0][0]))
    for label, coefficient in terms:
        letters = [Pauli[letter] for letter in reversed(label)]
        circuit.add_gate(PauliExpBox(letters, 2 * coefficient / math.pi), circuit.qubits)
    by_count = [dict(depth_weight=0, discount_rate=rate, trials=5) for rate in (0.7, 0.8, 0.9, 1)]
    found = []
    for options in ({}, *by_count):
        found.append(circuit.copy())
        passes.GreedyPauliSimp(**options).apply(found[-1])
    return min(found, key=Circuit.n_2qb_gates)

def cnots(circuit):
    passes.AutoRebase({OpType.CX, OpType.TK1}).apply(circuit)
    return [[q.index[0] for q in one.qubits] for one in circuit if one.op.type is OpType.CX]
"""


class Run(NamedTuple):
    cnots: int
    depth: int
    seconds: float


def rows(
    data: Path, pattern: str, cap: int, phoenix: Path | None, tket: Path | None
) -> list[dict[str, object]]:
    """A peer is stopped after `cap` seconds. Totals are of the cases that every tool finished."""
    tools: dict[str, Callable[[Terms], Run | None]] = {
        f"plan-cnot, {effort}": partial(_ours, effort) for effort in ("fast", "normal")
    }
    peers = (
        ("PHOENIX", phoenix, _PHOENIX),
        ("TKET", tket, _TKET),
        ("Rustiq", sys.executable, _RUSTIQ),
    )
    tools |= {name: partial(_peer, python, script, cap) for name, python, script in peers if python}
    _ours("normal", _FIRST_TERMS)
    cases = {}
    for path in files(data, pattern):
        terms = _read(path)
        cases[path.stem] = {name: tool(terms) for name, tool in tools.items()}
    if finished := [runs for runs in cases.values() if all(runs.values())]:
        cases[f"total of {len(finished)}"] = {
            name: Run(*map(sum, zip(*(runs[name] for runs in finished), strict=True)))
            for name in tools
        }
    return [
        {"run": f"{case}: {name}", **_figures(run, cap)}
        for case, runs in cases.items()
        for name, run in runs.items()
    ]


def _read(path: Path) -> Terms:
    lines = [line.split() for line in path.read_text().splitlines()]
    sparse = [
        ("".join(word[0] for word in words), [int(word[1:]) for word in words], float(coefficient))
        for coefficient, *words in lines
    ]
    width = 1 + max(max(wires) for _, wires, _ in sparse)
    operator = SparsePauliOp.from_sparse_list(sparse, width)
    return [(label, coefficient.real) for label, coefficient in operator.to_list()]


def _ours(effort: Any, terms: Terms) -> Run:
    began = time.process_time()
    operator = SparsePauliOp.from_list(terms)
    circuit = plan_cnot.compile(operator, reorder_terms=True, effort=effort, jobs=1).circuit
    seconds = time.process_time() - began
    return _counted([one.qubits for one in circuit if one.name == "cx"], seconds)


def _peer(python: str | Path, script: str, cap: int, terms: Terms) -> Run | None:
    with private_folder() as folder:
        (folder / "job.json").write_text(json.dumps([_FIRST_TERMS, terms, cap]))
        run = run_program([python, "-c", _AROUND_A_PEER.format(peer=script)], folder, Budget())
    if run.returncode == -signal.SIGALRM:
        return None
    if run.returncode:
        raise SystemExit(f"{python} failed: {run.errors[-500:]}")
    return _counted(*json.loads(run.output.splitlines()[-1]))


def _counted(pairs: list[Any], seconds: float) -> Run:
    depths: dict[Any, int] = defaultdict(int)
    for a, b in pairs:
        depths[a] = depths[b] = 1 + max(depths[a], depths[b])
    return Run(len(pairs), max(depths.values(), default=0), seconds)


def _figures(run: Run | None, cap: int) -> dict[str, object]:
    if run is None:
        return {"CNOTs": None, "CNOT depth": None, "CPU seconds": f"stopped after {cap} s"}
    return {"CNOTs": run.cnots, "CNOT depth": run.depth, "CPU seconds": round(run.seconds, 2)}
