"""The cost that stands for a circuit's error while it is planned."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cnot_core.circuit.measures import cnot_depth
from cnot_core.cost import Cost, Pairs, Weighted


@dataclass(frozen=True)
class Loss(Weighted):
    """The gates' weights, plus what the wires that they touch lose by waiting and being measured.

    It is as much of -ln(the probability of success) as a plan's two-qubit gates decide.
    """

    waiting: float  # of one wire, through one layer
    readout: tuple[float, ...]  # of each wire, times the chance that a used wire is measured

    @property
    def unit(self) -> str:
        return "loss"

    def rank(self, gates: Pairs) -> tuple[int, int]:
        wires, depth = {wire for pair in gates for wire in pair}, cnot_depth(gates)
        fixed = sum(self.weight(a, b) for a, b in gates) + self.readout_of(wires)
        return round(fixed + self.waiting_of(len(wires), len(gates), depth)), depth

    def waiting_of(self, wires: int, gates: int, depth: int) -> float:
        return self.waiting * (wires * depth - 2 * gates)

    def readout_of(self, wires: Iterable[int]) -> float:
        return sum(self.readout[wire] for wire in wires)

    def restricted_to(self, wires: Sequence[int]) -> "Loss":
        readout = tuple(self.readout[wire] for wire in wires)
        return Loss(self.metric, super().restricted_to(wires).weights, self.waiting, readout)


def as_loss(cost: Cost, wires: int) -> Cost:
    """A sum of weights is a loss with no waiting or readout. Any other cost stays as it is."""
    if type(cost) is not Weighted or cost.by_depth:
        return cost
    return Loss(cost.metric, cost.weights, 0.0, (0.0,) * wires)
