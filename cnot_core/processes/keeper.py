"""The one process whose group all our children join, and the folder under which they work."""

import atexit
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cnot_core.processes.sweep import sweep

# Its standard input is a pipe that only we hold, so that closes however we end, SIGKILL included.
# A job scheduler signals every process at once; the clean-up must still happen.
_KEEP = """
import signal, sys
for number in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM):
    signal.signal(number, signal.SIG_IGN)
sys.stdin.buffer.read()
import runpy
runpy.run_path(sys.argv[1], run_name="__main__")
"""


class Keeper:
    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="plan-cnot-")).resolve()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _KEEP, Path(__file__).with_name("sweep.py"), self.folder],
            cwd=self.folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            process_group=0,
        )

    def release(self) -> None:
        assert self.process.stdin
        self.process.stdin.close()


_lock = threading.Lock()
_keeper: Keeper | None = None


def keeper() -> Keeper:
    global _keeper
    with _lock:
        if _keeper is None or _keeper.process.poll() is not None:
            _keeper = Keeper()
        return _keeper


def new_folder() -> Path:
    return Path(tempfile.mkdtemp(dir=keeper().folder))


@contextmanager
def private_folder() -> Iterator[Path]:
    """An empty temporary folder that goes away even if we are killed."""
    folder = new_folder()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@atexit.register
def _sweep_before_exit() -> None:
    """That is quicker here than in the keeper, which has yet to import what it takes."""
    if _keeper:
        sweep(_keeper.process.pid, _keeper.folder)
        _keeper.process.kill()
        _keeper.process.wait()
        _keeper.release()


def _forget_after_fork() -> None:
    """A forked copy of us must not hold the pipe whose closing tells the keeper of our end."""
    global _keeper, _lock
    if _keeper:
        _keeper.release()
    _keeper, _lock = None, threading.Lock()


os.register_at_fork(after_in_child=_forget_after_fork)
