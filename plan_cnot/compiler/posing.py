"""Units as tasks in the Pauli frame, and schedules as units again."""

from dataclasses import dataclass, replace

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.terms import factors_of
from cnot_core.network import ENTANGLER, Network, PauliTask, Schedule, circuit_of, network_of
from plan_cnot.compiler.unit import Unit
from plan_cnot.verify.certificates import Reordered

_WIDE = 128  # qubits, past which a list is built in parts


@dataclass(frozen=True, eq=False)
class Posed:
    unit: Unit
    network: Network
    groups: list[list[int]] | None = None  # for each gate, the terms that it is the sum of

    @property
    def task(self) -> PauliTask:
        """On the device if the unit is."""
        return self.unit.goal.pauli_task(self.network, on_device=self.unit.is_placed)

    def solved_by(self, schedule: Schedule) -> Unit:
        """The schedule keeps to the graph."""
        unit, goal = self.unit, self.unit.goal
        allows = goal.allows if goal.coupling and goal.coupling.is_directed else lambda *_: True
        circuit, final = circuit_of(self.network, schedule, allows, keeps_phase=goal.keeps_phase)
        if self.groups is not None:
            acting = (self.groups[step.gate] for step in schedule.steps if step.gate != ENTANGLER)
            order, terms = (
                tuple(term for group in acting for term in group),
                unit.circuit.operations,
            )
            unit = unit.then(
                Reordered(unit.circuit.with_operations(terms[at] for at in order), order)
            )
            unit = replace(unit, goal=replace(goal, any_order=False))
        return unit.moved(circuit, schedule.initial, final).placed()


def posed(unit: Unit) -> Posed:
    goal, circuit = unit.goal, unit.circuit
    if not goal.any_order:
        relabels = goal.permute and not (unit.is_placed and goal.coupling)
        return Posed(unit, network_of(circuit, relabels=relabels))
    terms = circuit.operations
    alike: dict[tuple, list[int]] = {}
    for position, term in enumerate(terms):
        alike.setdefault(tuple(sorted(factors_of(term))), []).append(position)
    # Parts are stretches of the list, so each should hold the terms of one neighbourhood.
    groups = [alike[key] for key in (sorted(alike) if circuit.width > _WIDE else alike)]
    sums = (
        terms[group[0]]._replace(
            params=(sum((terms[at].params[0].as_read() for at in group), Angle()),)
        )
        if len(group) > 1
        else terms[group[0]]
        for group in groups
    )
    return Posed(unit, network_of(circuit.with_operations(sums), merges=False), groups)
