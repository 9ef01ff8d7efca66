"""What an engine gives back."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Generic, TypeVar

from cnot_core.circuit.measures import cnot_depth
from cnot_core.circuit.operations import Circuit, Kind, flattened
from cnot_core.task import Metric

Layout = tuple[int, ...]  # qubit i is on wire layout[i]


class _Costed:
    cnots: tuple[tuple[int, int], ...]

    def key(self, metric: Metric) -> tuple[int, int]:
        """Sorts the better plan first."""
        return metric.key(len(self.cnots), cnot_depth(self.cnots))

    def cost(self, metric: Metric) -> int:
        return len(self.cnots) if metric is Metric.COUNT else cnot_depth(self.cnots)


@dataclass(frozen=True)
class Plan(_Costed):
    """Solves a MatrixTask: after `cnots`, wire `layout[i]` carries row i."""

    cnots: tuple[tuple[int, int], ...]
    layout: Layout


@dataclass(frozen=True)
class CircuitPlan(_Costed):
    """Solves a CircuitTask: `circuit` leaves the task's output i on wire `layout[i]`."""

    circuit: Circuit
    layout: Layout

    def __post_init__(self) -> None:
        cnots = (op.qubits for op in flattened(self.circuit.operations) if op.kind is Kind.CNOT)
        object.__setattr__(self, "cnots", tuple(cnots))

    @classmethod
    def of(cls, circuit: Circuit) -> "CircuitPlan":
        """The circuit as its own plan."""
        return cls(circuit, tuple(range(circuit.width)))

    def followed_by(self, replan: "CircuitPlan") -> "CircuitPlan":
        """`replan` is a plan for this one's circuit."""
        return CircuitPlan(replan.circuit, tuple(replan.layout[wire] for wire in self.layout))


class Status(StrEnum):
    OPTIMAL = "optimal"  # the plan's cost meets the lower bound
    FEASIBLE = "feasible"  # a plan, without proof
    UNSOLVABLE = "unsolvable"  # no plan exists
    UNKNOWN = "unknown"  # no plan was found within the budget


P = TypeVar("P", Plan, CircuitPlan)


@dataclass(frozen=True)
class Outcome(Generic[P]):
    """An engine's best plan, and what it proved about all plans on the task's wires."""

    plan: P | None
    metric: Metric
    engine: str
    lower_bound: int = 0
    found_by: str = ""  # in a few words, for the report: "beam search", "the input"
    bound_by: str = ""
    unsolvable: bool = False
    encoding_size: tuple[int, int] | None = None  # variables and clauses of the largest formula

    @property
    def cost(self) -> int | None:
        return self.plan.cost(self.metric) if self.plan else None

    @property
    def status(self) -> Status:
        if self.plan is None:
            return Status.UNSOLVABLE if self.unsolvable else Status.UNKNOWN
        return Status.OPTIMAL if self.cost == self.lower_bound else Status.FEASIBLE


@dataclass(frozen=True)
class Block:
    """A report's line on one slice, matrix or whole circuit. Costs are in the task's metric."""

    qubits: tuple[int, ...]  # the bound holds for circuits on these wires
    before: int | None  # None for a matrix that came without a circuit
    after: int
    lower_bound: int
    engine: str
    seconds: float
    found_by: str = ""
    bound_by: str = ""
