"""The keeper's program: once its parent is gone, it ends their children and removes their files.

It is run by path and imports nothing of ours. Its standard input is a pipe that only the parent
holds, so it closes however the parent ends, SIGKILL included.
"""

import os
import shutil
import signal
import sys
from collections.abc import Iterable
from contextlib import suppress

import psutil


def kill_with_descendants(roots: Iterable[psutil.Process]) -> None:
    """Each is frozen first, so that none can start another behind our back."""
    frozen: set[psutil.Process] = set()
    found = set(roots)
    while fresh := found - frozen:
        frozen |= fresh
        for process in fresh:
            with suppress(psutil.Error):
                process.suspend()
                found.update(process.children(recursive=True))
    for process in frozen:
        with suppress(psutil.Error):
            process.kill()


def _others_in_our_group() -> list[psutil.Process]:
    members = []
    for pid in psutil.pids():
        with suppress(OSError, psutil.Error):
            if pid != os.getpid() and os.getpgid(pid) == os.getpid():
                members.append(psutil.Process(pid))
    return members


if __name__ == "__main__":
    # A job scheduler signals every process at once; the clean-up must still happen.
    for number in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    sys.stdin.buffer.read()
    kill_with_descendants(_others_in_our_group())
    shutil.rmtree(sys.argv[1], ignore_errors=True)
