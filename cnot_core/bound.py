"""A lower bound: its value, the plans that it holds for, and why."""

from dataclasses import dataclass, replace
from enum import Enum, auto


class Evidence(Enum):
    NONE = auto()  # no cost is negative
    ARGUMENT = auto()  # one of those in docs/proofs.md, applied to the task
    EXHAUSTION = auto()  # our exact search has ruled out every cheaper plan
    REFUTATION = auto()  # a SAT or QBF solver says that no cheaper plan exists
    PLANNER = auto()  # an optimal planner's search has got so far


class Scope(Enum):
    """The plans that cannot cost less."""

    OWN_WIRES = auto()  # those on the task's wires
    ALL_WIRES = auto()  # also those that borrow any other wire of the circuit or device
    KEPT_GATES = auto()  # those for a whole circuit that keep its other operations


@dataclass(frozen=True)
class Bound:
    value: int = 0
    evidence: Evidence = Evidence.NONE
    reason: str = ""  # in a few words, for reports alone
    scope: Scope = Scope.OWN_WIRES

    def __post_init__(self) -> None:
        if self.value > 0 and self.evidence is Evidence.NONE:
            raise ValueError("a lower bound needs evidence")

    def within(self, scope: Scope) -> "Bound":
        return replace(self, scope=scope)


NO_BOUND = Bound()
