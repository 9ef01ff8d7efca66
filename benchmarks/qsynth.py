"""Optimal slices beside Q-Synth 6, on the three columns of its paper.

Both tools are
timed through their Python APIs, from a Qiskit circuit to a Qiskit circuit, after a first call on
another circuit. Q-Synth works on one core; plan-cnot may use all, and also verifies its result.
"""

import json
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from qiskit import QuantumCircuit

import plan_cnot
from benchmarks.data import MELBOURNE, files
from cnot_core.budget import Budget
from cnot_core.processes import private_folder, run_program

CAP_SECONDS = 120
_START_SECONDS = 120  # allowed for Q-Synth's imports and first call, which are not timed
_FIRST_CIRCUIT = """OPENQASM 2.0; include "qelib1.inc"; qreg q[3];
swap q[0],q[1]; cx q[0],q[1]; h q[1]; swap q[1],q[2]; cx q[2],q[1]; cx q[0],q[1];"""
_PEER = """
import json, os, signal, sys, time
os.environ["PATH"] = os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]
from qiskit import QuantumCircuit
from qsynth import cnot_peephole_synthesis

first, path, permute, edges, cap = json.loads(sys.argv[1])
cnot_peephole_synthesis(QuantumCircuit.from_qasm_str(first), metric="cx-count")
circuit = QuantumCircuit.from_qasm_file(path)
signal.alarm(cap)
began = time.perf_counter()
result = cnot_peephole_synthesis(
    circuit, metric="cx-count", output_qubit_permute=permute, coupling_graph=edges
)
seconds = time.perf_counter() - began
gates = result.circuit.count_ops()
print(json.dumps([gates.get("cx", 0) + 3 * gates.get("swap", 0), seconds]))
"""


class Column(NamedTuple):
    name: str
    folder: str
    permute: bool
    coupling: str | None
    engines: tuple[str, ...]


class Run(NamedTuple):
    cnots: int | None  # None if it was capped
    seconds: float
    proved: bool


COLUMNS = [
    Column("S", "tpar", False, None, ("auto",)),
    Column("W", "tpar", True, None, ("auto", "sat")),
    Column("S+R", "tpar-melbourne", False, MELBOURNE, ("auto",)),
]


def rows(data: Path, python: Path, at_once: int) -> list[dict[str, object]]:
    return [row for column in COLUMNS for row in _column(column, data, python, at_once)]


def _column(column: Column, data: Path, python: Path, at_once: int) -> list[dict[str, object]]:
    paths = files(data, f"{column.folder}/*.qasm")
    edges = None
    if column.coupling:
        listed = json.loads((data / column.coupling).read_text())
        edges = sorted({arc for a, b in listed for arc in [(a, b), (b, a)]})
    with ThreadPoolExecutor(at_once) as pool:
        theirs = list(pool.map(lambda p: _qsynth(python, p, column.permute, edges), paths))
    found = []
    for engine in column.engines:
        plan_cnot.optimize(
            QuantumCircuit.from_qasm_str(_FIRST_CIRCUIT), engine=engine, scope="slices"
        )
        ours = [_ours(engine, path, column.permute, edges) for path in paths]
        found.append({"run": f"{column.name}, {engine}", **_compared(ours, theirs)})
    return found


def _qsynth(python: Path, path: Path, permute: bool, edges: list | None) -> Run:
    argv = [
        python,
        "-c",
        _PEER,
        json.dumps([_FIRST_CIRCUIT, str(path), permute, edges, CAP_SECONDS]),
    ]
    with private_folder() as folder:
        run = run_program(argv, folder, Budget(time.monotonic() + _START_SECONDS + CAP_SECONDS))
    if run.returncode == -signal.SIGALRM:
        return Run(None, CAP_SECONDS, False)
    if run.returncode:
        raise SystemExit(f"Q-Synth failed on {path.name}: {run.errors[-500:]}")
    return Run(*json.loads(run.output.splitlines()[-1]), proved=True)


def _ours(engine: str, path: Path, permute: bool, edges: list | None) -> Run:
    circuit = QuantumCircuit.from_qasm_file(str(path))
    began = time.perf_counter()
    result = plan_cnot.optimize(
        circuit,
        engine=engine,
        scope="slices",
        permute=permute,
        coupling=edges,
        time_limit=CAP_SECONDS,
    )
    gates = result.circuit.count_ops()
    seconds = time.perf_counter() - began
    return Run(gates.get("cx", 0) + 3 * gates.get("swap", 0), seconds, result.optimal)


def _compared(ours: list[Run], theirs: list[Run]) -> dict[str, object]:
    """Counts are compared on the circuits that Q-Synth finished, times on all."""
    both = [
        (a.cnots or 0, b.cnots) for a, b in zip(ours, theirs, strict=True) if b.cnots is not None
    ]
    our_seconds, their_seconds = (sum(run.seconds for run in runs) for runs in (ours, theirs))
    return {
        "proved": f"{sum(run.proved for run in ours)} of {len(ours)}",
        "Q-Synth finished": f"{len(both)} of {len(theirs)}",
        "CNOTs": sum(run.cnots or 0 for run in ours),
        "CNOTs where both finished": sum(a for a, _ in both),
        "Q-Synth's CNOTs there": sum(b for _, b in both),
        "circuits where ours has more": sum(a > b for a, b in both),
        "seconds": round(our_seconds, 2),
        "Q-Synth's seconds": round(their_seconds, 2),
        "times as fast": round(their_seconds / our_seconds, 1),
    }
