"""This checkout against another: the same seeded commands, with no time limit, taken in turns."""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks.data import files

HERE = Path(__file__).parent.parent
PATTERNS = ("tpar/*", "random/gl08*", "random/gl16*", "random/gl24*")


def rows(data: Path, release: Path) -> list[dict[str, Any]]:
    if not (release / "plan_cnot").is_dir():
        raise SystemExit(f"{release} is not a checkout of plan-cnot")
    paths = [path for pattern in PATTERNS for path in files(data, pattern)]
    checkouts = [("", HERE), ("release's ", release)]
    for _, checkout in checkouts:
        _run(checkout, paths[0])  # compiles its kernels
    table = []
    for number, path in enumerate(paths):
        # Neither always runs second, on a machine that the other has warmed.
        turns = checkouts[:: -1 if number % 2 else 1]
        figures = {owner: _run(checkout, path) for owner, checkout in turns}
        cells = {owner + key: figures[owner][key] for key in figures[""] for owner, _ in checkouts}
        table.append({"input": path.stem, **cells})
    return table


def _run(checkout: Path, path: Path) -> dict[str, float]:
    command = "optimize" if path.suffix == ".qasm" else "synth"
    argv = [sys.executable, "-m", "plan_cnot", command, str(path), "--jobs", "1", "--seed", "0"]
    with tempfile.TemporaryDirectory() as folder:
        began, cpu = time.perf_counter(), _childrens_cpu_seconds()
        subprocess.run(
            [*argv, "-q", "-o", "out.qasm", "--report", "report.json"],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(checkout.absolute())},
            check=True,
        )
        return {
            "CNOTs": json.loads(Path(folder, "report.json").read_text())["after"]["cnots"],
            "seconds": round(time.perf_counter() - began, 2),
            "CPU seconds": round(_childrens_cpu_seconds() - cpu, 2),
        }


def _childrens_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
