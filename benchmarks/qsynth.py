"""Optimal slices beside Q-Synth 6, on the three columns of its paper.

Run as `python -m benchmarks.qsynth DATA_FOLDER --python QSYNTH_VENV/bin/python`. Both tools are
timed through their Python APIs, from a Qiskit circuit to a Qiskit circuit, after a first call on
another circuit. Q-Synth works on one core; plan-cnot may use all, and also verifies its result.
"""

import argparse
import json
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from qiskit import QuantumCircuit

import plan_cnot
from planning.warm_up import compile_kernels
from problem_gen.budget import Budget, all_cores
from problem_gen.processes import private_folder, run_program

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
    Column("S+R", "tpar-melbourne", False, "couplings/melbourne-14.json", ("auto",)),
]


def rows(
    data: Path, python: Path, circuits: str = "*", at_once: int = 1, cap: int = CAP_SECONDS
) -> list[dict[str, object]]:
    compile_kernels(Budget(jobs=all_cores()))
    return [
        row
        for column in COLUMNS
        for row in _column(column, Path(data).absolute(), python, circuits, at_once, cap)
    ]


def _column(
    column: Column, data: Path, python: Path, circuits: str, at_once: int, cap: int
) -> list[dict[str, object]]:
    paths = sorted((data / column.folder).glob(f"{circuits}.qasm"))
    if not paths:
        raise SystemExit(f"no circuit matches {data / column.folder / circuits}.qasm")
    edges = None
    if column.coupling:
        listed = json.loads((data / column.coupling).read_text())
        edges = sorted({arc for a, b in listed for arc in [(a, b), (b, a)]})
    with ThreadPoolExecutor(at_once) as pool:
        theirs = list(pool.map(lambda p: _qsynth(python, p, column.permute, edges, cap), paths))
    found = []
    for engine in column.engines:
        plan_cnot.optimize(
            QuantumCircuit.from_qasm_str(_FIRST_CIRCUIT), engine=engine, scope="slices"
        )
        ours = [_ours(engine, path, column.permute, edges, cap) for path in paths]
        found.append({"variant": column.name, "engine": engine, **_compared(ours, theirs)})
    return found


def _qsynth(python: Path, path: Path, permute: bool, edges: list | None, cap: int) -> Run:
    argv = [python, "-c", _PEER, json.dumps([_FIRST_CIRCUIT, str(path), permute, edges, cap])]
    with private_folder() as folder:
        run = run_program(argv, folder, Budget(time.monotonic() + _START_SECONDS + cap))
    if run.returncode == -signal.SIGALRM:
        return Run(None, cap, False)
    if run.returncode:
        raise SystemExit(f"Q-Synth failed on {path.name}: {run.errors[-500:]}")
    return Run(*json.loads(run.output.splitlines()[-1]), proved=True)


def _ours(engine: str, path: Path, permute: bool, edges: list | None, cap: int) -> Run:
    circuit = QuantumCircuit.from_qasm_file(str(path))
    began = time.perf_counter()
    result = plan_cnot.optimize(
        circuit, engine=engine, scope="slices", permute=permute, coupling=edges, time_limit=cap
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--python", type=Path, required=True, help="of a venv with q-synth")
    parser.add_argument("--circuits", default="*", help="a pattern for their names, such as tof_*")
    parser.add_argument("--at-once", type=int, default=1, help="Q-Synth runs side by side")
    parser.add_argument("--cap", type=int, default=CAP_SECONDS, help="seconds for each circuit")
    for row in rows(**vars(parser.parse_args())):
        print(", ".join(f"{name}: {value}" for name, value in row.items()))


if __name__ == "__main__":
    main()
