"""Subgoals for a matrix without a device: the rows of its two triangular factors.

In a triangle, each wire must gain a sum of the earlier wires' inputs. Any parity that an earlier
wire holds at any time may go into that sum, for one CNOT at that time. So a row is a subgoal in
which those parities are wires that never change, and the planner looks for a short sum.
"""

import math
from random import Random
from typing import NamedTuple

from cnot_core.budget import Budget
from cnot_core.coupling import Coupling
from cnot_core.gf2 import Cnot, bits, identity
from cnot_core.layout import Layout
from cnot_core.plan import Plan
from cnot_core.task import MatrixTask, SubgoalTask
from planning.external.planners import goal_count_search
from planning.external.splitting.caller import Caller, side_by_side


class _Size(NamedTuple):
    inputs: int
    parities: int


# Of one subgoal. A planner that we do not know gets less.
_OWN_SIZE, _NAMED_SIZE = _Size(32, 160), _Size(6, 12)
_PIVOTS_WEIGHED = 8
_QUICK = goal_count_search(1)
_ANYTIME = f"iterated([{','.join(goal_count_search(weight) for weight in (1, 2, 3))}])"


class _Parity(NamedTuple):
    """A wire holds it once so many of the circuit's CNOTs have acted."""

    time: int
    wire: int


def by_triangles(task: MatrixTask, caller: Caller, budget: Budget, seconds: float) -> Plan:
    """With `seconds` of CPU time, if any, to spend on improving the subgoals' first plans."""
    draw = Random(budget.seed)
    order, upper, lower, last, layout = _factors(task, draw)
    seconds /= task.size**2  # for each input of a subgoal

    def planned(factor: tuple[list[int], list[int]], part: Budget) -> list[Cnot]:
        rows, wires = factor
        place = {wire: i for i, wire in enumerate(wires)}
        sums = [sum(1 << place[r] for r in bits(rows[wire]) if r != wire) for wire in wires]
        cnots = _Triangle(caller, part, seconds).planned(sums)
        return [(wires[control], wires[target]) for control, target in cnots]

    first, second = side_by_side(planned, [(upper, order[::-1]), (lower, order)], budget)
    return Plan((*first, *second, *last), Layout(layout))


def _factors(
    task: MatrixTask, draw: Random
) -> tuple[list[int], list[int], list[int], list[Cnot], list[int]]:
    """The pivots' order, each wire's row of U and of L, the CNOTs after those, and the layout."""
    size = task.size
    work, added = list(task.rows), [0] * size
    order, upper, lower, last, layout = [], [0] * size, [0] * size, [], [0] * size
    left = list(range(size))

    def holders(column: int) -> list[int]:
        return [row for row in left if work[row] >> column & 1]

    def lightness(row: int) -> tuple[bool, float]:
        is_ready = task.permute or work[row] >> row & 1
        return not is_ready, work[row].bit_count() * draw.uniform(1, 1.3)

    while left:  # light rows and columns go first, which keeps a sparse matrix sparse
        pivot = min(left, key=lightness)
        columns = list(bits(work[pivot]))[:_PIVOTS_WEIGHED] if task.permute else [pivot]
        wire = min(columns, key=lambda column: len(holders(column)))
        if not work[pivot] >> wire & 1:
            other = holders(wire)[0]
            work[pivot] ^= work[other]
            added[pivot] ^= added[other]
            last.append((other, pivot))
        left.remove(pivot)
        order.append(wire)
        upper[wire], lower[wire], layout[pivot] = work[pivot], added[pivot], wire
        for row in holders(wire):
            work[row] ^= work[pivot]
            added[row] |= 1 << wire
    return order, upper, lower, last[::-1], layout


class _Triangle:
    def __init__(self, caller: Caller, budget: Budget, seconds: float) -> None:
        self._caller, self._budget, self._seconds = caller, budget, seconds
        self._size = _NAMED_SIZE if caller.named else _OWN_SIZE
        self._draw = Random(budget.seed)

    def planned(self, sums: list[int]) -> list[Cnot]:
        """Wire i gains `sums[i]`, which is over the inputs before i."""
        cnots: list[Cnot] = []
        for wire, wanted in enumerate(sums):
            if self._budget.expired:  # then the earlier wires' inputs are still to be had
                cnots[:0] = [(control, wire) for control in bits(wanted)]
                self._caller.skip(bool(wanted))
                continue
            parities, chosen = _parities(cnots, wire), []
            while wanted:
                for parity in self._summands(wanted, list(parities)):
                    wanted ^= parity
                    chosen.append(parities[parity])
            for time, control in sorted(chosen, reverse=True):
                cnots.insert(time, (control, wire))
        return cnots

    def _summands(self, wanted: int, parities: list[int]) -> list[int]:
        """Parities whose sum is right in the highest inputs of `wanted`."""
        top = max(wanted.bit_length(), min(self._size.inputs, max(parities).bit_length()))
        low = max(0, top - self._size.inputs)
        units = identity(top - low)
        by_part = {p >> low: p for p in parities if p >> low and not p >> top}
        by_part |= {unit: unit << low for unit in units}
        others = [part for part in by_part if part.bit_count() > 1]
        room = min(len(others), self._size.parities - len(units))
        parts = (*units, *self._draw.sample(others, room))
        target = len(parts)
        task = SubgoalTask(
            (*parts, wanted >> low),
            (*parts, 0),
            len(units),
            coupling=Coupling(target + 1, frozenset((c, target) for c in range(target))),
        )
        plain = [(control, target) for control in bits(wanted >> low)]
        search = (_ANYTIME, self._seconds * len(units)) if self._seconds else (_QUICK, math.inf)
        cnots = self._caller.reach(task, plain, self._budget, *search)
        return [by_part[parts[control]] for control, _ in cnots]


def _parities(cnots: list[Cnot], wires: int) -> dict[int, _Parity]:
    held = list(identity(wires))
    parities = {parity: _Parity(0, wire) for wire, parity in enumerate(held)}
    for time, (control, target) in enumerate(cnots, 1):
        held[target] ^= held[control]
        parities.setdefault(held[target], _Parity(time, target))
    return parities
