"""The CPU time of this process and of all that it starts."""

import resource
import threading
import time
from contextlib import suppress
from typing import Self

import psutil

_POLL_SECONDS = 0.05


class CpuClock:
    """Counts `seconds` while it is entered, and sets `spent` at the limit.

    It samples, since nothing tells the time of a solver that was killed along with its parent.
    """

    def __init__(self, limit: float | None) -> None:
        self.seconds, self.spent = 0.0, threading.Event()
        self._limit, self._left = limit, threading.Event()
        self._watcher = threading.Thread(target=self._watch)
        self._overhead = 0.0  # of the sampling

    def __enter__(self) -> Self:
        self._total: float | None = None
        while self._total is None:
            self._sample()
        self._watcher.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._left.set()
        self._watcher.join()
        self._sample()

    def _watch(self) -> None:
        while not self._left.wait(_POLL_SECONDS):
            self._sample()
            if self._limit and self.seconds >= self._limit:
                self.spent.set()

    def _sample(self) -> None:
        began = time.thread_time()
        with suppress(psutil.Error):  # one has just ended, and its time is moving to its parent
            living = psutil.Process().children(recursive=True)
            ended = resource.getrusage(resource.RUSAGE_CHILDREN)
            others = ended.ru_utime + ended.ru_stime + sum(sum(p.cpu_times()[:4]) for p in living)
            self._overhead += time.thread_time() - began
            total = time.process_time() - self._overhead + others
            if self._total is not None:
                self.seconds += max(0.0, total - self._total)
            self._total = total
