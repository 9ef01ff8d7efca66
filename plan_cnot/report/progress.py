"""A session that shows its progress: in a notebook, on a terminal, or as lines in a log."""

import math
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from cnot_core.budget import Budget
from cnot_core.device_weights import weights_of
from plan_cnot.report.markup import joined, tag
from plan_cnot.report.wording import chance
from plan_cnot.run.session import Session
from plan_cnot.run.settings import ERROR, Settings

_COMPILING = "plan-cnot: compiling the search kernels, which takes about half a minute"
_SECONDS_BETWEEN_DRAWINGS, _SECONDS_BETWEEN_LINES = 0.5, 2.0


class ProgressSession(Session):
    def say(self, message: str) -> None:
        if sys.stderr is not None:
            print(message, file=sys.stderr, flush=True)

    def compiling(self) -> None:
        from planning.kernel_cache import cache_folder

        if cache_folder("matrix") is None:
            advice = "set NUMBA_CACHE_DIR to a folder that can be written"
            self.say(f"{_COMPILING} every time: {advice}")
        else:
            self.say(f"{_COMPILING}, once")

    @contextmanager
    def searching(self, settings: Settings, reserve: float) -> Iterator[Budget]:
        with super().searching(settings, reserve) as budget, self.shown(settings):
            yield budget

    def shown(self, settings: Settings) -> AbstractContextManager[Any]:
        status = _Status(self, settings)
        if _is_in_a_notebook():
            return _in_a_notebook(status)
        return _on_a_terminal(status) if has_terminal() else _as_lines(status, self.say)


def has_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


class _Status:
    def __init__(self, session: Session, settings: Settings) -> None:
        self.session, self.limit, self._unit = session, settings.time_limit, settings.cost_unit
        device = settings.device if settings.metric == ERROR else None
        self._loss_of_a_weight = weights_of(device).unit if device else None

    @property
    def doing(self) -> str:
        if self.session.is_finished:
            return "done"
        return "stopping" if self.session.stop.is_set() else "planning"

    @property
    def clock(self) -> str:
        return f"{self.session.seconds:.0f} s" + (f" of {self.limit:g}" if self.limit else "")

    @property
    def costs(self) -> str:
        """The first and the best, or nothing while there is no circuit."""
        history, loss = self.session.history, self._loss_of_a_weight
        ends = [cost for _, cost in history[:1] + history[1:][-1:]]
        if loss is None:
            return f"{' -> '.join(f'{cost:,}' for cost in ends)} {self._unit}" if ends else ""
        chances = [chance(math.exp(-cost * loss)) for cost in ends]
        if self.session.estimates and not self.session.is_finished:
            chances.append(f"roughly {chance(math.exp(-self.session.estimates[-1][1] * loss))}")
        return f"success {' -> '.join(chances)}" if chances else ""


def _on_a_terminal(status: _Status) -> AbstractContextManager[Any]:
    from rich.console import Console
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.table import Table

    def line() -> Table:
        bar = ProgressBar(total=status.limit, completed=status.session.seconds, width=24)
        row = Table.grid(padding=(0, 1))
        row.add_row(status.doing, bar, status.clock, f" {status.costs}")
        return row

    console = Console(stderr=True)
    return Live(console=console, get_renderable=line, transient=True, redirect_stdout=False)


def _is_in_a_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def _in_a_notebook(status: _Status) -> Iterator[None]:
    """Rich's own display would need ipywidgets."""

    def drawing() -> dict[str, str]:
        filled = {"value": 100 * status.session.seconds / status.limit} if status.limit else {}
        words = f" {status.clock}  {status.costs}"
        html = joined([f"{status.doing} ", tag("progress", **filled, max=100), words])
        return {"text/html": html, "text/plain": status.doing + words}

    output = sys.modules["IPython"].display.display(drawing(), raw=True, display_id=True)
    try:
        with _repeating(lambda: output.update(drawing(), raw=True), _SECONDS_BETWEEN_DRAWINGS):
            yield
    finally:
        output.update({"text/html": "", "text/plain": ""}, raw=True)


@contextmanager
def _as_lines(status: _Status, say: Callable[[str], None]) -> Iterator[None]:
    last = None

    def say_what_is_new() -> None:
        nonlocal last
        if (news := (status.doing, costs := status.costs)) != last:
            say(f"plan-cnot: {status.doing}, {status.clock}" + (f": {costs}" if costs else ""))
            last = news

    say_what_is_new()
    with _repeating(say_what_is_new, _SECONDS_BETWEEN_LINES):
        yield
    say_what_is_new()


@contextmanager
def _repeating(action: Callable[[], object], seconds: float) -> Iterator[None]:
    ended = threading.Event()

    def repeat() -> None:
        while not ended.wait(seconds):
            action()

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
