"""Swaps by our own router, which takes a whole run of commuting gates as due at once."""

from random import Random

from cnot_core.budget import Budget
from plan_cnot.compiler.posing import Posed
from plan_cnot.compiler.starts.start import Start
from planning.routing.commuting.router import CommutingRouter
from planning.routing.placing import region_for, with_rim

_WORK, _LONG = 3_000, 300  # for each CNOT, up to so many
_LEAST_EFFORT = 0.4


def _routed(form: Posed, budget: Budget) -> Posed | None:
    schedule, device = form.schedule, form.graph
    if not all(gate.is_rotation for gate in form.network.gates):
        return None
    if not (region := region_for(form.pairs, device, budget.seed)):
        return None
    wires, work = with_rim(region, device), _WORK * min(len(schedule.cnots), _LONG)
    work = round(work * min(1, max(_LEAST_EFFORT, budget.effort)))
    graph = device.restricted_to(wires).without_dear_edges()
    return form.routed(
        CommutingRouter(schedule).routed(graph, wires, work, Random(budget.seed), budget)
    )


START = Start("commuting swaps", _routed, routes=True, adds_swaps=True)
