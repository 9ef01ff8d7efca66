"""The plans of one pass manager, for later circuits that differ in little more than angles."""

import uuid
from collections import deque
from collections.abc import Hashable
from functools import lru_cache
from typing import NamedTuple

from plan_cnot.compiler.unit import Unit
from plan_cnot.run.settings import Settings

_MOST_PLANS = 16


class Remembered(NamedTuple):
    shape: Hashable  # only circuits of this shape are tried on it
    settings: Settings
    unit: Unit


class Memory:
    """Qiskit sends a worker a new copy with each circuit. Those in one process are one object."""

    def __init__(self, name: str | None = None) -> None:
        self._name = name or uuid.uuid4().hex
        self.plans: deque[Remembered] = deque(maxlen=_MOST_PLANS)

    def __reduce__(self) -> tuple:
        return _in_this_process, (self._name,)


_latest = lru_cache(maxsize=1)(Memory)


def _in_this_process(name: str) -> Memory:
    """A plain function, since Qiskit's pickler would send a cached one with an empty cache."""
    return _latest(name)
