"""A plan while it is being worked on: arrays in place of tuples."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cnot_core.cost import Cost
from cnot_core.gf2 import Matrix
from cnot_core.layout import Layout
from cnot_core.plan import Plan
from planning.kernels.arrays import Int64Array
from planning.matrix.schedule import depth_of, rescheduled

Array = NDArray[Any]


def gate_array(cnots: ArrayLike) -> Int64Array:
    """One (control, target) a row, as the kernels take them."""
    return np.array(cnots, np.int64, order="C").reshape(-1, 2)


class Ends(NamedTuple):
    """The first and last gates of a circuit, and the matrix that is left to make between them."""

    first: Int64Array
    left: Matrix
    last: Int64Array


@dataclass(frozen=True, eq=False)
class Draft:
    """After `gates`, wire `layout[i]` carries row i."""

    gates: Int64Array
    layout: Int64Array
    found_by: str

    @classmethod
    def of(cls, plan: Plan, found_by: str) -> Self:
        return cls(gate_array(plan.cnots), np.array(plan.layout, np.int64), found_by)

    def plan(self) -> Plan:
        wires = np.arange(len(self.layout)).astype(object)  # millions of gates share these ints
        controls, targets = wires[self.gates.T].tolist()
        return Plan(tuple(zip(controls, targets, strict=True)), Layout(self.layout.tolist()))

    @cached_property
    def depth(self) -> int:
        return depth_of(self.gates, len(self.layout))

    def key(self, metric: Cost) -> tuple[int, int]:
        return metric.key(len(self.gates), self.depth)

    def rescheduled(self) -> Self:
        return replace(self, gates=rescheduled(self.gates, len(self.layout)))

    def between(self, before: Array, after: Array) -> Self:
        """With gates at both ends. Those `after` name rows, and follow them to their wires."""
        return replace(self, gates=np.concatenate([before, self.gates, self.layout[after]]))

    def inverted(self) -> Self:
        """A draft for the inverse matrix. It renames wires, so it is not for W+R."""
        row_on = np.argsort(self.layout)
        return replace(self, gates=gate_array(row_on[self.gates[::-1]]), layout=row_on)

    def widened(self, wires: Array, size: int) -> Self:
        """The same on `size` wires, of which `wires[i]` is this draft's wire i."""
        layout = np.arange(size)
        layout[wires] = wires[self.layout]
        return replace(self, gates=wires[self.gates], layout=layout)
