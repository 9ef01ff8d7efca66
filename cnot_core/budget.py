"""The work, time, memory and cores that a piece of work may use."""

import math
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _ignore(*told: int) -> None:
    pass


@dataclass(frozen=True)
class Budget:
    """Work ends with its best result so far once this is `expired`; check about every 0.2 s.

    The unit of `work` is what an engine does at normal effort, which it fixes by its input's size.
    With no deadline the result depends on the seed alone, not on the clock or on `jobs`. With both
    a deadline and an amount of work, the first to run out ends the search.
    """

    deadline: float | None = None  # on time.monotonic()
    memory_mb: int | None = None
    jobs: int = 1
    seed: int = 0
    stops: tuple[threading.Event, ...] = ()  # any of them ends the work early
    # Told each new best cost of the whole job, from any thread.
    on_improvement: Callable[[int], None] = field(default=_ignore, compare=False)
    work: float | None = None  # None: until the deadline, or 1 if there is none
    # Told that a search is past its preparations and under way, from any thread.
    on_search: Callable[[], None] = field(default=_ignore, compare=False)

    @property
    def is_timed(self) -> bool:
        """Whether the clock alone decides how much is done."""
        return self.work is None and self.deadline is not None

    @property
    def effort(self) -> float:
        """What an engine multiplies its fixed amounts of work by."""
        return 1.0 if self.work is None else self.work

    def effort_in(self, seconds: float) -> float:
        """For work that does not watch the clock, and takes about so long at normal effort."""
        return min(self.effort, self.seconds_left / seconds)

    @property
    def expired(self) -> bool:
        return self.seconds_left <= 0 or any(stop.is_set() for stop in self.stops)

    @property
    def seconds_left(self) -> float:
        return math.inf if self.deadline is None else max(0.0, self.deadline - time.monotonic())

    def share(self, fraction: float = 1.0, *, jobs: int | None = None) -> "Budget":
        """For a part of the job: that fraction of the time left, and no progress reports."""
        deadline = self.deadline and time.monotonic() + fraction * self.seconds_left
        return replace(self, deadline=deadline, jobs=jobs or self.jobs, on_improvement=_ignore)

    def scaled(self, factor: float) -> "Budget":
        """The same budget with so many times the work, unless the clock alone decides."""
        return self if self.is_timed else replace(self, work=factor * self.effort)

    def at_most(self, seconds: float) -> "Budget":
        """The same budget, ending within `seconds` if it has a deadline at all."""
        deadline = self.deadline and min(self.deadline, time.monotonic() + seconds)
        return replace(self, deadline=deadline)

    def until(self, stop: threading.Event) -> "Budget":
        """The same budget, which also expires once `stop` is set."""
        return replace(self, stops=(*self.stops, stop))
