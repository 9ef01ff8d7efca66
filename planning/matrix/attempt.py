"""What a method is given to work with.

Effort is counted as *work*: about a microsecond of one core. Each method turns it into a width or
a number of tries by a rough model of its own cost, so that no result depends on the clock.
"""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass

from cnot_core.budget import Budget
from planning.matrix.draft import Draft
from planning.matrix.problem import Problem

_WIDEST = 1 << 16  # well within the bits that the kernels keep for a parent
_BEAM_BYTES = 100 << 20


@dataclass(frozen=True)
class Attempt:
    """One run of a method. `draft` is the plan to beat, or to start from."""

    problem: Problem
    draft: Draft
    work: float
    draw: random.Random
    budget: Budget

    def seed(self) -> int:
        return self.draw.getrandbits(60)

    def width(self, work_each: float, bytes_each: int) -> int:
        """The widest beam that the work pays for and this thread's memory holds."""
        memory = _BEAM_BYTES
        if self.budget.memory_mb:  # half is left for everything else
            memory = min(memory, self.budget.memory_mb * 2**19 // self.budget.jobs)
        return max(1, int(min(self.work / work_each, memory / bytes_each, _WIDEST)))


@dataclass(frozen=True)
class Method:
    run: Callable[[Attempt], Draft | None]
    most_work: float = math.inf  # beyond this, another attempt pays better than a longer one
    least_work: float = 0  # what it takes, however little it is given
