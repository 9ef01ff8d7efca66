"""Carrying a proof from a matrix's own wires over to the whole device."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from cnot_core.bound import Freedom
from cnot_core.budget import Budget
from cnot_core.gf2 import identity
from cnot_core.plan import Outcome, Plan
from cnot_core.task import CircuitTask, MatrixTask
from plan_cnot.optimizer.many import Workload
from plan_cnot.optimizer.outcomes import is_settled, unsearched
from plan_cnot.optimizer.wires import plan_back, rings_around
from planning.bounds import spare_wires_of_use

_MOST_WIRES = 20
# In matrices looked at: for all widening together, and the least that is worth starting with.
_EFFORT, _LEAST_EFFORT = 4_000_000, 5_000


class Claim(NamedTuple):
    """What is known of a matrix whose wire i is the device's `qubits[i]`."""

    qubits: tuple[int, ...]
    task: MatrixTask
    outcome: Outcome[Plan]
    seconds: float
    barred: Collection[int] = ()  # wires that it may not borrow

    @property
    def holds_on_all_wires(self) -> bool:
        return Freedom.SPARE_WIRES in self.outcome.bound.covers

    def on_all_wires(self, holds: bool = True) -> "Claim":
        bound = self.outcome.bound.covering(Freedom.SPARE_WIRES.where(holds))
        return self._replace(outcome=replace(self.outcome, bound=bound))


def widened(
    claims: Sequence[Claim], device: CircuitTask | MatrixTask, budget: Budget | None
) -> list[Claim]:
    """Widens each proof as far as argument goes, and with a budget, as a short search goes."""
    claims = [c.on_all_wires(_reach(c, device) == 0) for c in claims]
    if budget is None:
        return claims
    from planning.exact.engine import ExactSearch

    wider = {
        position: attempt
        for position, claim in enumerate(claims)
        if not budget.expired and (attempt := _with_spare_wires(claim, device))
    }
    workload = Workload([(c.task, c.outcome.plan) for c in wider.values() if c.outcome.plan])
    effort = max(_LEAST_EFFORT, int(_EFFORT * budget.effort) // max(2, len(workload.open)))
    workload.run(ExactSearch(effort), budget)
    results = workload.results(lambda task, plan: unsearched(task, plan, ""))
    for (position, attempt), (outcome, seconds) in zip(wider.items(), results, strict=True):
        if is_settled(outcome):
            known = attempt.outcome if outcome.plan == attempt.outcome.plan else outcome
            proved = attempt._replace(outcome=known, seconds=attempt.seconds + seconds)
            claims[position] = proved.on_all_wires(attempt.holds_on_all_wires)
    return claims


def _reach(claim: Claim, device: CircuitTask | MatrixTask) -> int | None:
    """How many spare wires could lower the cost; None if its own wires have no proof yet."""
    if not is_settled(claim.outcome):
        return None
    spare = device.size - len(claim.qubits)
    if claim.task.metric.by_depth:
        return spare if claim.outcome.lower_bound > 1 else 0
    return min(spare, spare_wires_of_use(claim.task, claim.outcome.lower_bound))


def _with_spare_wires(claim: Claim, device: CircuitTask | MatrixTask) -> Claim | None:
    """The claim to be proved next: the same cost, with the spare wires that could matter."""
    reach = _reach(claim, device)
    if not reach or claim.outcome.plan is None:
        return None
    if claim.task.metric.by_depth and not device.coupling:
        return None  # a layer on more wires takes from the slices beside it what it gains
    room = max(0, _MOST_WIRES - len(claim.qubits))
    if device.coupling:
        # A borrowed wire is joined to the matrix's own through other borrowed wires.
        hops = 1 if claim.task.metric.by_depth else reach
        rings = islice(rings_around(device.coupling, claim.qubits, claim.barred), hops)
        spare = [wire for ring in rings for wire in ring]
        is_complete = hops == reach and not claim.barred
    else:
        idle = (w for w in range(device.size) if w not in claim.qubits and w not in claim.barred)
        spare = list(islice(idle, reach))
        is_complete = len(spare) == reach
    qubits = (*claim.qubits, *spare[:room])
    task = replace(
        claim.task,
        rows=claim.task.rows + identity(len(qubits))[claim.task.size :],
        coupling=device.coupling and device.coupling.restricted_to(qubits),
        metric=device.metric.restricted_to(qubits),
    )
    plan = plan_back(claim.outcome.plan, range(claim.task.size), task.size)
    wider = claim._replace(qubits=qubits, task=task, outcome=replace(claim.outcome, plan=plan))
    return wider.on_all_wires(is_complete and len(spare) <= room)
