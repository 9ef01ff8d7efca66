"""The plans of one pass manager, for later circuits that differ in little more than angles."""

import uuid
from collections import deque
from collections.abc import Hashable
from functools import lru_cache
from typing import NamedTuple

from cnot_core.budget import Budget
from cnot_core.circuit.operations import Circuit
from cnot_core.plan import Outcome
from plan_cnot.compile_job import CompileJob
from plan_cnot.inputs import Input
from plan_cnot.portfolio.compiling.replay import replayed
from plan_cnot.portfolio.compiling.version import Version
from plan_cnot.settings import Settings

_MOST_PLANS = 16


class _Plan(NamedTuple):
    shape: Hashable
    settings: Settings
    source: Circuit
    version: Version


class Memory:
    """Qiskit sends a worker a new copy with each circuit. Those in one process are one object."""

    def __init__(self, name: str | None = None) -> None:
        self._name = name or uuid.uuid4().hex
        self.plans: deque[_Plan] = deque(maxlen=_MOST_PLANS)

    def __reduce__(self) -> tuple:
        return _in_this_process, (self._name,)


def _in_this_process(name: str) -> Memory:
    return _latest(name)


_latest = lru_cache(maxsize=1)(Memory)


class RememberingJob(CompileJob):
    """Its result is verified like any other. Only plans of the same `shape` are tried."""

    def __init__(self, given: Input, settings: Settings, memory: Memory, shape: Hashable) -> None:
        super().__init__(given, settings)
        self._plans, self._shape = memory.plans, shape
        self.has_reused = False

    def search(self, start: Version, budget: Budget) -> tuple[Version, Outcome | None]:
        for plan in list(self._plans):
            if (plan.shape, plan.settings) == (self._shape, self.settings) and (
                version := replayed(self._input, plan.source, plan.version, self.task, budget)
            ):
                self.has_reused = True
                budget.on_search()
                return version, None
        version, outcome = super().search(start, budget)
        self._plans.appendleft(_Plan(self._shape, self.settings, self._input, version))
        return version, outcome
