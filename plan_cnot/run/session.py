"""One run's clock, its stop signal and its record of progress."""

import gc
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from cnot_core.budget import Budget, all_cores
from plan_cnot.run.settings import ERROR, Settings

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


class Session:
    """Starts the clock when it is made. A subclass may show what it is told."""

    signals: tuple[signal.Signals, ...] = (signal.SIGINT,)

    def __init__(self) -> None:
        self.started = time.monotonic()
        self.stop = threading.Event()
        self.searched = threading.Event()  # set once a search is under way
        self.history: list[tuple[float, int]] = []  # (seconds, the best cost by then)
        # By error, the search sees only part of the loss, so its figures are kept apart.
        self.estimates: list[tuple[float, int]] = []
        self.is_finished = False

    @property
    def seconds(self) -> float:
        """Since the start, compiling aside."""
        return time.monotonic() - self.started

    def compiling(self) -> None:
        """Called when the first run starts to compile the kernels."""

    def improved(self, cost: int) -> None:
        self._note(self.history, cost)

    def estimated(self, cost: int) -> None:
        self._note(self.estimates, cost)

    def finished(self, cost: int) -> None:
        """The history ends at the result's cost, even if the search counted less."""
        self.history = [entry for entry in self.history if entry[1] >= cost]
        self.improved(cost)
        self.is_finished = True

    def _note(self, costs: list[tuple[float, int]], cost: int) -> None:
        if not costs or cost < costs[-1][1]:
            costs.append((self.seconds, cost))

    @contextmanager
    def searching(self, settings: Settings, reserve: float) -> Iterator[Budget]:
        """The search's budget, which keeps back `reserve` seconds for verifying and writing."""
        jobs = min(settings.jobs or all_cores(), 4 * all_cores())
        with stop_on_signals(self.stop, self.signals):
            if settings.uses_kernels:
                self._compile(Budget(jobs=jobs, stops=(self.stop,)), settings.kernel_families)
            limit = settings.time_limit
            deadline = limit and self.started + limit - min(reserve, limit / 2)
            memory, seed = settings.memory_limit, int(settings.seed)
            yield Budget(
                deadline,
                memory,
                jobs,
                seed,
                stops=(self.stop,),
                on_improvement=self.estimated if settings.metric == ERROR else self.improved,
                work=settings.work,
                on_search=self.searched.set,
            )

    def _compile(self, budget: Budget, families: tuple[str, ...] | None) -> None:
        from planning.warm_up import compile_kernels, kernels_ready

        if not kernels_ready(families):
            self.compiling()
            began = time.monotonic()
            compile_kernels(budget, families)
            self.started += time.monotonic() - began


@contextmanager
def stop_on_signals(stop: threading.Event, signals: tuple[signal.Signals, ...]) -> Iterator[None]:
    """Inside, the first signal sets `stop`, so that work ends in good order; a second raises."""

    def handle(number: int, frame: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    in_main_thread = threading.current_thread() is threading.main_thread()
    heeded = [s for s in signals if signal.getsignal(s) not in (signal.SIG_IGN, None)]
    earlier = {number: signal.signal(number, handle) for number in heeded if in_main_thread}
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


@contextmanager
def rare_collections() -> Iterator[None]:
    """A long circuit is many small tuples and no garbage, yet each sweep walks the whole heap."""
    earlier = gc.get_threshold()
    if not 0 < earlier[0] < _OBJECTS_BETWEEN_COLLECTIONS:  # as when another thread is inside
        yield
        return
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*earlier)
