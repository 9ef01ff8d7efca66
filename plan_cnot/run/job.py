"""What a run needs of any kind of job."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from cnot_core.budget import Budget
from cnot_core.circuit.measures import Measures, cnot_depth, measure
from cnot_core.circuit.operations import Circuit, Kind
from cnot_core.plan import Block, Layout
from cnot_core.task import Task
from plan_cnot.formats.inputs import Input
from plan_cnot.run.settings import Settings


class Candidate(NamedTuple):
    circuit: Circuit
    initial: Layout
    final: Layout
    blocks: list[Block]


class Job(ABC):
    """What the pipeline needs of any kind of job."""

    settings: Settings
    task: Task
    scope: str
    source: Circuit | None  # what the result is judged against
    source_is_legal: bool
    unexpanded: Circuit | None = None  # the input, if `source` is its expansion
    finishing_seconds: float

    @abstractmethod
    def __init__(self, given: Input, settings: Settings) -> None: ...

    @abstractmethod
    def plan(self, budget: Budget) -> Candidate: ...

    @abstractmethod
    def check(self, result: Circuit, initial: Layout, final: Layout) -> None:
        """Of the last candidate, as the user gets it."""

    def unchanged(self) -> Circuit:
        """The legal source as its own result."""
        assert self.source is not None
        return self.source

    def measured(self, circuit: Circuit) -> Measures:
        if any(op.kind is not Kind.CNOT for op in circuit.operations):
            return measure(circuit.operations)
        depth = cnot_depth(op.qubits for op in circuit.operations)  # a short cut for large matrices
        return Measures(len(circuit.operations), depth, depth, 0, 0)

    def key(self, measures: Measures) -> tuple[int, int]:
        return self.task.metric.key(measures.cnots, measures.cnot_depth)

    def facts(self) -> dict[str, Any]:
        """Further fields of the record."""
        return {}
