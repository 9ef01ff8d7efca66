"""Working in a process that was forked, and so has none of its parent's threads."""

import multiprocessing
import os
from contextlib import suppress
from pathlib import Path

_IMPORTED_BY = os.getpid()
_FORKED_WITHOUT_EXEC = 0x40  # among the flags that Linux keeps for a process


def is_forked() -> bool:
    """The fork may have come before this module was imported."""
    with suppress(OSError):
        flags = Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()[6]
        if int(flags) & _FORKED_WITHOUT_EXEC:
            return True
    is_worker = multiprocessing.parent_process() is not None
    method = multiprocessing.get_start_method(allow_none=True)
    return os.getpid() != _IMPORTED_BY or (is_worker and method != "spawn")


def keep_qiskit_off_lost_threads() -> None:
    """Once a parent has used Qiskit's thread pool, its forks would wait on that pool for ever.

    This is how Qiskit tells its own forked workers to do without the pool.
    """
    if os.environ.get("QISKIT_IN_PARALLEL") != "TRUE" and is_forked():
        os.environ["QISKIT_IN_PARALLEL"] = "TRUE"
