"""What a run needs of any kind of job."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from cnot_core.bound import Freedom
from cnot_core.budget import Budget
from cnot_core.circuit.measures import Measures
from cnot_core.circuit.operations import Circuit
from cnot_core.layout import Layout
from cnot_core.plan import Block
from cnot_core.task import Task
from plan_cnot.formats.inputs import Input
from plan_cnot.run.delivery import Check
from plan_cnot.run.settings import Settings


class Candidate(NamedTuple):
    """A result that is not verified yet."""

    circuit: Circuit
    initial: Layout
    final: Layout
    blocks: list[Block]
    measures: Measures
    check: Check  # for the circuit as the user gets it
    facts: Mapping[str, Any] = {}  # further fields of the record
    warnings: tuple[str, ...] = ()


class Job(ABC):
    """It does not change once it is made."""

    settings: Settings
    task: Task
    scope: str
    source: Circuit | None  # what the result is judged against
    source_is_legal: bool
    before: Measures | None  # of `source`
    finishing_seconds: float

    @abstractmethod
    def __init__(self, given: Input, settings: Any) -> None: ...

    @property
    @abstractmethod
    def freedoms(self) -> Freedom:
        """Those that its options allow, which a block's bound must cover."""

    @abstractmethod
    def plan(self, budget: Budget) -> Candidate: ...

    @abstractmethod
    def unchanged(self) -> Candidate:
        """The legal source as its own result, with no blocks."""

    def merged_source(self) -> Circuit:
        """With the one-qubit gates that a result would have, as far as is known with no search."""
        assert self.source is not None
        return self.source

    @abstractmethod
    def key(self, measures: Measures) -> tuple[int, int]:
        """The cost, and then the tie-break."""

    def is_worse(self, after: Measures, before: Measures) -> bool:
        return self.key(after)[0] > self.key(before)[0]


JobMaker = Callable[[Input, Any], Job]  # from an input and its settings
