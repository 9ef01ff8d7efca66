"""A search is free to move qubits in mid-circuit, which a simulator's snapshot would show."""

from dataclasses import replace

from cnot_core.budget import Budget
from cnot_core.circuit.angle import Angle
from cnot_core.circuit.operations import Operation
from cnot_core.circuit.snapshots import between_snapshots
from plan_cnot.compiler.unit import Pass, Unit
from plan_cnot.verify.certificates import Joined


def stretch_by_stretch(plan: Pass, unit: Unit, budget: Budget) -> Unit:
    """Plans what lies between snapshots, each stretch with its outputs in place."""
    stretches, snapshots = between_snapshots(unit.circuit.operations)
    if not snapshots:
        return plan(unit, budget)
    operations: list[Operation] = []
    chains, phase, goal = [], unit.circuit.phase, unit.goal
    for at, stretch in enumerate(stretches):
        part = Unit.of(replace(unit.circuit, operations=tuple(stretch), phase=Angle()), goal)
        if stretch:
            part = plan(part, budget.share(len(stretch) / sum(map(len, stretches[at:]))))
        operations += [*part.circuit.operations, *snapshots[at : at + 1]]
        chains.append(tuple(part.certificates))
        phase, goal = phase + part.circuit.phase, replace(goal, zero=frozenset())
    joined = replace(unit.circuit, operations=tuple(operations), phase=phase)
    return unit.then(Joined(joined, tuple(chains)))
