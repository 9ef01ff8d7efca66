"""A session that shows its progress."""

import signal
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from cnot_core.budget import Budget
from plan_cnot.cli.output import say
from plan_cnot.session import Session
from plan_cnot.settings import ERROR, Settings

_COMPILING = "plan-cnot: compiling the search kernels, which takes about half a minute"


class TerminalSession(Session):
    signals = (signal.SIGINT, signal.SIGTERM)

    def __init__(self, started: float, *, quiet: bool) -> None:
        super().__init__()
        self.started = started
        self._quiet = quiet

    def compiling(self) -> None:
        from planning.kernels.cache import cache_folder

        if cache_folder("matrix") is None:
            say(f"{_COMPILING} every time: set NUMBA_CACHE_DIR to a folder that can be written")
        elif not self._quiet:
            say(f"{_COMPILING}, once")

    @contextmanager
    def searching(self, settings: Settings, reserve: float) -> Iterator[Budget]:
        with super().searching(settings, reserve) as budget, self._bar(settings):
            yield budget

    def _bar(self, settings: Settings) -> AbstractContextManager[Any]:
        if self._quiet or sys.stderr is None or not sys.stderr.isatty():
            return nullcontext()
        from rich.console import Console
        from rich.live import Live
        from rich.progress_bar import ProgressBar
        from rich.table import Table

        limit = settings.time_limit
        unit = "in error weight" if settings.metric == ERROR else settings.plain_metric.unit

        def line() -> Table:
            costs = [f"{cost:,}" for _, cost in self.history[:1] + self.history[1:][-1:]]
            row = Table.grid(padding=(0, 1))
            row.add_row(
                "stopping" if self.stop.is_set() else "planning",
                ProgressBar(total=limit, completed=self.seconds, width=24),
                f"{self.seconds:.0f} s" + (f" of {limit:g}" if limit else ""),
                f" {' -> '.join(costs)} {unit}" if costs else "",
            )
            return row

        console = Console(stderr=True)
        return Live(console=console, get_renderable=line, transient=True, redirect_stdout=False)
