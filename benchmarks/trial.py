"""`compile` beside a C++ annealer of Pauli windows on `toffoli`, at equal search time on one core.

Both start from the same file, only move and merge rotations, and leave the outputs in place.
The trial gets its seconds as CPU time of annealing alone: its driver reads the file, merges the
rotations and checks the result for free. We get them by the clock, for merging and searching;
reading, verifying and writing are free. So a busy machine counts against us, and the table has
the CPU time that our search took, any overrun included.

The trial is not part of this repository. It is built with g++, and needs AVX-512.
"""

import sys
import time
from pathlib import Path

from benchmarks.commands import run_in
from benchmarks.data import files
from cnot_core.budget import Budget
from cnot_core.plan import Outcome
from cnot_core.processes import private_folder
from plan_cnot.compiler.job import CompileJob
from plan_cnot.compiler.version import Version
from plan_cnot.formats.sources import load_file
from plan_cnot.run import running as pipeline
from plan_cnot.run.session import Session, rare_collections
from plan_cnot.run.settings import CompileSettings

_BUILD = ("g++", "-O3", "-march=native", "-std=c++17", "-w")
_IN_PLACE, _TEMPERATURE, _ALL_TO_ALL = "0", "0.25", "-"  # as the trial's README runs it


def rows(data: Path, trial: Path, seconds: float) -> list[dict[str, object]]:
    paths, trial, table = files(data, "toffoli/*.qasm"), trial.absolute(), []
    with private_folder() as folder:
        run_in(folder, *_BUILD, trial / "pauli_anneal.cpp", "-o", "anneal")
        driver = (sys.executable, trial / "pauli_probe.py", folder / "anneal", str(seconds))
        _ours(paths[0], seconds)  # loads the kernels
        for path in paths:
            told = run_in(folder, *driver, _IN_PLACE, _TEMPERATURE, _ALL_TO_ALL, path).output
            table.append({"circuit": path.stem, "trial": int(told.split()[-1])})
            table[-1] |= _ours(path, seconds)
    return table


def _ours(path: Path, seconds: float) -> dict[str, object]:
    """A whole run, verified as ever, whose clock starts with the search."""
    spent = []

    class TimedJob(CompileJob):
        def search(self, start: Version, budget: Budget) -> tuple[Version, Outcome | None]:
            began = time.process_time()
            found = super().search(start, Budget(time.monotonic() + seconds, jobs=1))
            spent.append(time.process_time() - began)
            return found

    settings = CompileSettings(basis="clifford+rz", jobs=1)
    with rare_collections():
        record = pipeline.run(TimedJob, load_file(path), settings, Session())
    return {"plan-cnot": record.after.cnots, "plan-cnot's CPU seconds": round(sum(spent), 2)}
