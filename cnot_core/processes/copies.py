"""A child that is a fork of this process, and so need not import again what we have imported."""

import os
import signal
import tempfile
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn


class Copy:
    """As much of a Popen as a Child uses. Only a process with one thread may make one."""

    def __init__(
        self, main: Callable[[], object], folder: Path, logs: Sequence[int], group: int
    ) -> None:
        self.returncode: int | None = None
        self.pid = os.fork()
        if not self.pid:
            _live(main, folder, logs, group)
        with suppress(OSError):  # both sides do it, so that it is done whichever runs first
            os.setpgid(self.pid, group)

    def poll(self) -> int | None:
        return self._reap(os.WNOHANG)

    def wait(self) -> int | None:
        return self._reap(0)

    def _reap(self, flags: int) -> int | None:
        if self.returncode is None:
            try:
                pid, status = os.waitpid(self.pid, flags)
            except ChildProcessError:  # SIGCHLD is ignored, so the system has reaped it
                pid, status = self.pid, 0
            self.returncode = os.waitstatus_to_exitcode(status) if pid else None
        return self.returncode


def _live(main: Callable[[], object], folder: Path, logs: Sequence[int], group: int) -> NoReturn:
    """It never returns into its parent's code, and runs none of that code's exit handlers."""
    try:
        os.setpgid(0, group)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        for stream, fd in enumerate((os.open(os.devnull, os.O_RDONLY), *logs)):
            os.dup2(fd, stream)
        os.chdir(folder)
        os.environ["TMPDIR"] = tempfile.tempdir = str(folder)
        main()
    except BaseException:
        os.write(2, traceback.format_exc().encode())
    finally:
        os._exit(1)
