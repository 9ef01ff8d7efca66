"""CNOTs left on the paper's circuits by plan-cnot, Qiskit, TKET and Q-Synth 6, outputs in place.

Each tool may merge one-qubit gates as it likes. Times are of the optimizing call alone.
"""

import json
import time
from pathlib import Path

from qiskit import QuantumCircuit, transpile

import plan_cnot
from benchmarks.data import files
from cnot_core.budget import Budget
from cnot_core.processes import private_folder, run_program

_QSYNTH_SECONDS, _CAP_SECONDS = 10, 30  # for each circuit
_TKET = """
import sys, time
from pytket import OpType
from pytket.passes import FullPeepholeOptimise
from pytket.qasm import circuit_from_qasm

circuit = circuit_from_qasm(sys.argv[1])
began = time.perf_counter()
FullPeepholeOptimise(allow_swaps=False).apply(circuit)
print([circuit.n_gates_of_type(OpType.CX), time.perf_counter() - began])
"""
_QSYNTH = f"""
import os, sys, time
os.environ["PATH"] = os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]
from qiskit import QuantumCircuit
from qsynth import cnot_rz_peephole_synthesis

circuit = QuantumCircuit.from_qasm_file(sys.argv[1])
began = time.perf_counter()
result = cnot_rz_peephole_synthesis(circuit, metric="cx-count", timeout={_QSYNTH_SECONDS})
print([result.circuit.count_ops().get("cx", 0), time.perf_counter() - began])
"""


def rows(data: Path, tket: Path | None, qsynth: Path | None) -> list[dict[str, object]]:
    """A peer that is still running after 30 s leaves the circuit as it was."""
    table = []
    for path in files(data, "tpar/*.qasm"):
        circuit = QuantumCircuit.from_qasm_file(str(path))
        runs = {"plan-cnot": _ours(circuit), "Qiskit": _qiskit(circuit)}
        for name, python, script in (("TKET", tket, _TKET), ("Q-Synth", qsynth, _QSYNTH)):
            if python:
                runs[name] = _peer(python, script, path) or (_cnots(circuit), _CAP_SECONDS)
        counts = {name: cnots for name, (cnots, _) in runs.items()}
        times = {f"{name} (s)": round(seconds, 2) for name, (_, seconds) in runs.items()}
        table.append({"circuit": path.stem, "input": _cnots(circuit), **counts, **times})
    return table


def _cnots(circuit: QuantumCircuit) -> int:
    return circuit.count_ops().get("cx", 0)


def _ours(circuit: QuantumCircuit) -> tuple[int, float]:
    began = time.perf_counter()
    result = plan_cnot.optimize(circuit, merge_rotations=True).circuit
    return _cnots(result), time.perf_counter() - began


def _qiskit(circuit: QuantumCircuit) -> tuple[int, float]:
    began = time.perf_counter()
    result = transpile(
        circuit, basis_gates=["cx", "u"], optimization_level=3, routing_method="none"
    )
    return _cnots(result), time.perf_counter() - began


def _peer(python: Path, script: str, path: Path) -> tuple[int, float] | None:
    budget = Budget(time.monotonic() + _CAP_SECONDS)
    with private_folder() as folder:
        run = run_program([python, "-c", script, path], folder, budget)
    if budget.expired:
        return None
    if run.returncode:
        raise SystemExit(f"{python} failed on {path.name}: {run.errors[-500:]}")
    cnots, seconds = json.loads(run.output.splitlines()[-1])
    return cnots, seconds
