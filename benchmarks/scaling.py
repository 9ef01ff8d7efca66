"""Time and memory of the whole command on long inputs, which are generated, with no time limit."""

import json
import random
import sys
import time

from benchmarks.verifier import random_clifford_t
from cnot_core.budget import Budget
from cnot_core.processes import private_folder, run_program
from plan_cnot.formats.qasm import write_qasm

QUBITS, LENGTHS = 20, (10_000, 100_000)
TERM_QUBITS, TERMS = 100, (1_000, 10_000)
FAST = "compile --effort fast"


def rows() -> list[dict[str, object]]:
    circuits = {gates: write_qasm(random_clifford_t(QUBITS, gates)) for gates in LENGTHS}
    lists = {terms: _local_terms(terms) for terms in TERMS}
    return [
        _row(command, name, size, text)
        for name, texts, commands in (
            ("gates.qasm", circuits, ("optimize", "compile", FAST)),
            ("terms.paulis", lists, ("compile", FAST)),
        )
        for command in commands
        for size, text in texts.items()
    ]


def _local_terms(count: int) -> str:
    """Each has two to six letters among eight neighbouring qubits."""
    draw, lines = random.Random(0), []
    for _ in range(count):
        first = draw.randrange(TERM_QUBITS - 7)
        qubits = sorted(draw.sample(range(first, first + 8), draw.randint(2, 6)))
        lines.append(f"{draw.random():.6f} {' '.join(draw.choice('XYZ') + str(q) for q in qubits)}")
    return "\n".join(lines) + "\n"


def _row(command: str, name: str, size: int, text: str) -> dict[str, object]:
    with private_folder() as folder:
        (folder / name).write_text(text)
        words = [*command.split(), name, "-o", "out.qasm", "--report", "report.json"]
        began = time.perf_counter()
        run = run_program([sys.executable, "-m", "plan_cnot", *words], folder, Budget())
        seconds = time.perf_counter() - began
        if run.returncode:
            raise SystemExit(run.errors)
        report = json.loads((folder / "report.json").read_text())
    return {
        "run": f"{command}, {size:,} {name.partition('.')[0]}",
        "CNOTs before": report["before"]["cnots"],
        "CNOTs after": report["after"]["cnots"],
        "seconds": round(seconds, 1),
        "ms a gate": round(1000 * seconds / size, 2),  # or a term
        "peak (MB)": round(run.peak_mb),
    }
