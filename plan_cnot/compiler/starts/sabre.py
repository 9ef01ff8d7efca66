"""Swaps by Qiskit's SABRE, which is good on arithmetic, and takes any operation."""

from dataclasses import replace

from cnot_core.budget import Budget
from cnot_core.coupling import Coupling
from plan_cnot.compiler.posing import Posed
from plan_cnot.compiler.starts.start import Start
from planning.routing.placing import region_for, with_rim
from planning.routing.schedules import ScheduleRouter

_FEW_QUBITS = 16  # on more, SABRE needs the loops that a region's rim closes


def _routed(form: Posed, budget: Budget) -> Posed | None:
    task, device = form.device_task, form.graph
    # SABRE knows nothing of weights, so it is shown only good edges.
    if device.is_weighted and (wires := region_for(form.pairs, device, budget.seed)):
        wires = with_rim(wires, device) if len(wires) > _FEW_QUBITS else wires
        arcs = device.restricted_to(wires).without_dear_edges().coupling.arcs
        good = frozenset((wires[a], wires[b]) for a, b in arcs)
        task = replace(task, coupling=Coupling(task.size, good))
    found = ScheduleRouter(task, form.schedule).by_sabre(budget.seed)
    return form.routed(found) if found else None


START = Start("SABRE", _routed, routes=True, adds_swaps=True)
