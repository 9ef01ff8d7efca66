"""What an engine is asked to do."""

from dataclasses import dataclass
from enum import StrEnum

from cnot_core.circuit.operations import Circuit
from cnot_core.coupling import Coupling
from cnot_core.gf2 import Matrix


class Metric(StrEnum):
    """What to minimize; ties go to the other."""

    COUNT = "count"
    DEPTH = "depth"

    def key(self, count: int, depth: int) -> tuple[int, int]:
        """Sorts the better first; its first entry is the cost."""
        return (count, depth) if self is Metric.COUNT else (depth, count)


class Variant(StrEnum):
    """S: outputs stay on their wires. W: they may move. R: CNOTs are restricted to a graph."""

    S = "S"
    W = "W"
    SR = "S+R"
    WR = "W+R"


@dataclass(frozen=True, kw_only=True)
class Task:
    """The rules that both kinds of task share. A coupling has exactly the task's wires."""

    coupling: Coupling | None = None
    permute: bool = False
    metric: Metric = Metric.COUNT

    @property
    def variant(self) -> Variant:
        return Variant(("W" if self.permute else "S") + ("+R" if self.coupling else ""))

    def allows(self, control: int, target: int) -> bool:
        return (control, target) in self.coupling.arcs if self.coupling else control != target


@dataclass(frozen=True)
class MatrixTask(Task):
    """Find CNOTs whose product is `rows`, an invertible matrix."""

    rows: Matrix

    @property
    def size(self) -> int:
        return len(self.rows)

    def arcs(self) -> list[tuple[int, int]]:
        """Every allowed (control, target), in order."""
        if self.coupling:
            return sorted(self.coupling.arcs)
        return [(c, t) for c in range(self.size) for t in range(self.size) if c != t]


@dataclass(frozen=True)
class CircuitTask(Task):
    """Find other CNOTs among which the rest of `circuit`'s operations do what they did."""

    circuit: Circuit
    keep_depth: bool = False  # neither depth nor T-depth may grow

    @property
    def size(self) -> int:
        return self.circuit.width
