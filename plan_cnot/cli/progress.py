"""The command's session, which shows its progress only on a terminal."""

import signal
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from plan_cnot.cli.output import say
from plan_cnot.report.progress import ProgressSession, has_terminal
from plan_cnot.run.settings import Settings


class TerminalSession(ProgressSession):
    signals = (signal.SIGINT, signal.SIGTERM)

    def __init__(self, started: float, *, quiet: bool) -> None:
        super().__init__()
        self.started = started
        self._quiet = quiet

    def say(self, message: str) -> None:
        say(message)

    def compiling(self) -> None:
        from planning.kernel_cache import cache_folder

        if not self._quiet or cache_folder("matrix") is None:
            super().compiling()

    def shown(self, settings: Settings) -> AbstractContextManager[Any]:
        return super().shown(settings) if has_terminal() and not self._quiet else nullcontext()
