"""Time and memory of the whole command on random Clifford+T circuits, with no time limit."""

import json
import sys
import time

from benchmarks.verifier import random_clifford_t
from cnot_core.budget import Budget
from cnot_core.processes import private_folder, run_program
from plan_cnot.formats.qasm import write_qasm

QUBITS, LENGTHS = 20, (10_000, 100_000)


def rows() -> list[dict[str, object]]:
    return [_row(gates) for gates in LENGTHS]


def _row(gates: int) -> dict[str, object]:
    with private_folder() as folder:
        (folder / "in.qasm").write_text(write_qasm(random_clifford_t(QUBITS, gates)))
        command = ["optimize", "in.qasm", "-o", "out.qasm", "--report", "report.json"]
        began = time.perf_counter()
        run = run_program([sys.executable, "-m", "plan_cnot", *command], folder, Budget())
        seconds = time.perf_counter() - began
        if run.returncode:
            raise SystemExit(run.errors)
        report = json.loads((folder / "report.json").read_text())
    return {
        "gates": gates,
        "CNOTs before": report["before"]["cnots"],
        "CNOTs after": report["after"]["cnots"],
        "seconds": round(seconds, 1),
        "ms a gate": round(1000 * seconds / gates, 2),
        "peak (MB)": round(run.peak_mb),
    }
