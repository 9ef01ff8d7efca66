"""How many operations a file stands for, so that one past the limit is refused unbuilt."""

import math

from cnot_core.errors import InputError
from plan_cnot.formats.limits import MAX_OPERATIONS


class CountFirst(Exception):
    """Broadcasts and loops generate so much that the file should be counted before it is built."""


class Tally:
    """While it `is_counting`, readers build one sample of whatever repeats, and charge for all."""

    def __init__(self, *, is_counting: bool = False, allowance: float = math.inf) -> None:
        self.is_counting = is_counting
        self.size = 0
        self.repeats = 1  # about how often the loops being unrolled will read this place
        self._allowance = allowance  # of generated operations

    @property
    def room(self) -> int:
        return MAX_OPERATIONS - self.size

    def check_room(self, operations: int) -> None:
        if operations > self.room:
            raise InputError(
                f"the circuit exceeds the limit of {MAX_OPERATIONS:,} operations, "
                "counting broadcasts, unrolled loops and nested gate definitions"
            )

    def charge(self, operations: int, *, generated: int = 0) -> None:
        """`generated` of them have no statement of their own in the file."""
        self.check_room(operations)
        self.size += operations
        self._allowance -= generated
        if self._allowance < 0:
            raise CountFirst
