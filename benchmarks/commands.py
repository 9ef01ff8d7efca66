"""Running the command of any checkout, and counting the CPU time of all that it starts."""

import ctypes
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from cnot_core.budget import Budget
from cnot_core.processes import run_program
from cnot_core.processes.programs import ProgramRun

HERE = Path(__file__).parent.parent
_SET_CHILD_SUBREAPER = 36  # of Linux's prctl


class Timed(NamedTuple):
    report: dict[str, Any]
    seconds: float
    cpu_seconds: float


def require_checkout(folder: Path) -> None:
    if not (folder / "plan_cnot").is_dir():
        raise SystemExit(f"{folder} is not a checkout of plan-cnot")


def run_in(folder: Path, program: str | Path, *words: str | Path) -> ProgramRun:
    """Ends the benchmark if the program fails."""
    run = run_program([program, *words], folder, Budget())
    if run.returncode:
        raise SystemExit(f"{program} failed: {run.errors[-500:]}")
    return run


def timed(checkout: Path, path: Path, *flags: str) -> Timed:
    """`optimize` or `synth`, on one core."""
    command = "optimize" if path.suffix == ".qasm" else "synth"
    argv = [sys.executable, "-m", "plan_cnot", command, str(path), "--jobs", "1", "--seed", "0"]
    with tempfile.TemporaryDirectory() as folder:
        began, cpu = time.perf_counter(), _childrens_cpu_seconds()
        with _adopting_orphans():
            subprocess.run(
                [*argv, *flags, "-q", "-o", "out.qasm", "--report", "report.json"],
                cwd=folder,
                env=os.environ | {"PYTHONPATH": str(checkout.absolute())},
                check=True,
            )
            seconds = time.perf_counter() - began
        report = json.loads(Path(folder, "report.json").read_text())
    return Timed(report, round(seconds, 2), round(_childrens_cpu_seconds() - cpu, 2))


@contextmanager
def _adopting_orphans() -> Iterator[None]:
    """The command's workers end as orphans, and time counts only for children that we wait for."""
    prctl = getattr(ctypes.CDLL(None), "prctl", lambda *arguments: None)
    earlier = set(psutil.Process().children())
    prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    try:
        yield
        while orphans := set(psutil.Process().children()) - earlier:
            with suppress(ChildProcessError):
                os.waitpid(orphans.pop().pid, 0)
    finally:
        prctl(_SET_CHILD_SUBREAPER, 0, 0, 0, 0)


def _childrens_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
