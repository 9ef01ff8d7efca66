"""What a task asks to be minimized. Code asks a `Cost`, and does not test which one it is."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Protocol, Self

from cnot_core.circuit.measures import cnot_depth

Pairs = Sequence[tuple[int, int]]  # the wires of a circuit's two-qubit gates, in order
_TEMPER = 0.25


class Cost(Protocol):
    """Whole numbers, so that a cost can meet a bound exactly. `str` gives its name."""

    @property
    def by_depth(self) -> bool:
        """Whether gates side by side are paid for once. If not, their costs add up."""

    @property
    def unit(self) -> str:
        """For reports."""

    def of(self, gates: Pairs) -> int: ...

    def rank(self, gates: Pairs) -> tuple[int, int]:
        """Sorts the better first: the cost, and then the tie-break."""

    def key(self, count: int, depth: int) -> tuple[int, int]:
        """The same, from totals that a search has kept itself."""

    def restricted_to(self, wires: Sequence[int]) -> "Cost":
        """The cost on `wires`, in which `wires[i]` is called i."""


class Metric(StrEnum):
    """The costs in which all gates weigh the same. Ties go to the other."""

    COUNT = "count"
    DEPTH = "depth"

    @property
    def by_depth(self) -> bool:
        return self is Metric.DEPTH

    @property
    def unit(self) -> str:
        return "CNOT depth" if self.by_depth else "CNOTs"

    def of(self, gates: Pairs) -> int:
        return cnot_depth(gates) if self.by_depth else len(gates)

    def rank(self, gates: Pairs) -> tuple[int, int]:
        return self.key(len(gates), cnot_depth(gates))

    def key(self, count: int, depth: int) -> tuple[int, int]:
        return (depth, count) if self.by_depth else (count, depth)

    def restricted_to(self, wires: Sequence[int]) -> "Metric":
        return self


@dataclass(frozen=True)
class Tempered:
    """The count, tempered by depth: twice the depth takes a sixth fewer gates to make up for."""

    free_depth: int = 1  # up to which the count alone decides

    def __str__(self) -> str:
        return str(Metric.COUNT)

    @property
    def by_depth(self) -> bool:
        return False

    @property
    def unit(self) -> str:
        return Metric.COUNT.unit

    def of(self, gates: Pairs) -> int:
        return self.rank(gates)[0]

    def rank(self, gates: Pairs) -> tuple[int, int]:
        return self.key(len(gates), cnot_depth(gates))

    def key(self, count: int, depth: int) -> tuple[int, int]:
        return round(count * max(1, depth / self.free_depth) ** _TEMPER), depth

    def layer_price(self, count: int, depth: int) -> float:
        """In gates, for a circuit of about that size."""
        return _TEMPER * count / depth if depth > self.free_depth else 0

    def restricted_to(self, wires: Sequence[int]) -> "Tempered":
        return self


@dataclass(frozen=True)
class Weighted:
    """A metric in which each arc has a weight: the gates' sum, or their heaviest path.

    With -log(1 - error) for weights the sum measures error, and with durations the path is the
    circuit's duration. No weight is below 1, so a lower bound in the plain metric holds here too.
    """

    metric: Metric
    weights: frozenset[tuple[tuple[int, int], int]]

    @classmethod
    def from_weights(cls, metric: Metric, weights: Mapping[tuple[int, int], int]) -> Self:
        """An arc that is left out weighs as much as its reverse, or else 1."""
        if any(weight < 1 for weight in weights.values()):
            raise ValueError("an arc's weight must be at least 1")
        reverses = {(b, a): weight for (a, b), weight in weights.items()}
        return cls(metric, frozenset({**reverses, **weights}.items()))

    def __str__(self) -> str:
        return f"weighted {self.metric}"

    @property
    def by_depth(self) -> bool:
        return self.metric.by_depth

    @property
    def unit(self) -> str:
        return f"weighted {self.metric.unit}"

    def weight(self, control: int, target: int) -> int:
        return self._weight_of.get((control, target), 1)

    def of(self, gates: Pairs) -> int:
        return self.rank(gates)[0]

    def rank(self, gates: Pairs) -> tuple[int, int]:
        total = 0
        level: dict[int, int] = defaultdict(int)
        for a, b in gates:
            weight = self.weight(a, b)
            total += weight
            level[a] = level[b] = max(level[a], level[b]) + weight
        return self.key(total, max(level.values(), default=0))

    def key(self, count: int, depth: int) -> tuple[int, int]:
        return self.metric.key(count, depth)

    def restricted_to(self, wires: Sequence[int]) -> "Weighted":
        local = {wire: i for i, wire in enumerate(wires)}
        kept = (
            ((local[a], local[b]), w) for (a, b), w in self.weights if a in local and b in local
        )
        return Weighted(self.metric, frozenset(kept))

    @cached_property
    def _weight_of(self) -> dict[tuple[int, int], int]:
        return dict(self.weights)
