"""One child process with its descendants, held to a budget."""

import os
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from enum import StrEnum
from pathlib import Path

import psutil

from cnot_core.budget import Budget
from cnot_core.processes.keeper import keeper
from cnot_core.processes.sweep import kill_with_descendants

_POLL_SECONDS = 0.05


class Ending(StrEnum):
    DONE = "done"  # by itself
    EXPIRED = "expired"  # killed at the budget's deadline, or by one of its stops
    OUT_OF_MEMORY = "out of memory"


class Child:
    def __init__(self, argv: Sequence[str], folder: Path, pass_fds: Sequence[int] = ()) -> None:
        self._logs = folder / ".stdout", folder / ".stderr"
        with self._logs[0].open("wb") as output, self._logs[1].open("wb") as errors:
            self.process = subprocess.Popen(
                argv,
                cwd=folder,
                env={**os.environ, "TMPDIR": str(folder)},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=errors,
                pass_fds=pass_fds,
                process_group=keeper().process.pid,
            )
        self._root = psutil.Process(self.process.pid)
        # Remembered, because a descendant cannot be traced once its parent has crashed.
        self._family = {self._root}
        self.peak_mb = 0.0

    def watch(self, is_done: Callable[[float], bool], budget: Budget) -> Ending:
        """Waits on `is_done(seconds)` until it is true or the budget is spent."""
        self.peak_mb = 0.0
        next_census = time.monotonic() + _POLL_SECONDS
        while True:
            done = is_done(min(_POLL_SECONDS, budget.seconds_left))
            if time.monotonic() >= next_census:  # it reads the whole process table
                with suppress(psutil.Error):
                    self._family.update(self._root.children(recursive=True))
                next_census = time.monotonic() + 4 * _POLL_SECONDS
            self.peak_mb = max(self.peak_mb, self._resident_mb())
            if done:
                return Ending.DONE
            if budget.expired:
                return Ending.EXPIRED
            if budget.memory_mb and self.peak_mb > budget.memory_mb:
                return Ending.OUT_OF_MEMORY

    def _resident_mb(self) -> float:
        self._family = {process for process in self._family if process.is_running()}
        total = 0
        for process in self._family:
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total / 2**20

    def kill(self) -> None:
        kill_with_descendants(self._family)
        self.process.wait()

    def printed(self) -> tuple[str, str]:
        """Its standard output and standard error so far."""
        output, errors = (log.read_text(errors="replace") for log in self._logs)
        return output, errors
