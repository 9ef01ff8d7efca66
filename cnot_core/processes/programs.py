"""Running someone else's program."""

import os
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cnot_core.budget import Budget
from cnot_core.errors import EngineError
from cnot_core.processes.child import Child, Ending


@dataclass(frozen=True)
class ProgramRun:
    ending: Ending
    returncode: int  # -N after signal N
    output: str
    errors: str
    peak_mb: float  # resident, descendants included; sampled, so 0 for a very short run


def run_program(argv: Sequence[str | Path], folder: Path, budget: Budget) -> ProgramRun:
    """Runs `argv`, with no shell, in `folder`, which should be a `private_folder()`."""
    path = shutil.which(argv[0])
    if path is None:
        raise EngineError(f"cannot find the program {argv[0]}")
    try:
        child = Child([os.path.abspath(path), *map(str, argv[1:])], folder)
    except OSError as error:
        raise EngineError(f"cannot run {argv[0]}: {error.strerror}") from error

    def has_exited(seconds: float) -> bool:
        try:
            child.process.wait(seconds)
        except subprocess.TimeoutExpired:
            return False
        return True

    try:
        ending = child.watch(has_exited, budget)
    finally:
        child.kill()
    return ProgramRun(ending, child.process.returncode, *child.printed(), child.peak_mb)
