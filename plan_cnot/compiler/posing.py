"""Versions as tasks in the Pauli frame, and schedules as versions again."""

from dataclasses import dataclass, replace

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.operations import Circuit, Kind, flattened
from cnot_core.circuit.terms import factors_of
from cnot_core.cost import Weighted
from cnot_core.loss import Loss
from cnot_core.network import ENTANGLER, Network, Schedule, circuit_of, network_of
from plan_cnot.compiler.rules import Rules
from plan_cnot.compiler.version import Version

_WIDE = 128  # qubits, past which a list is built in parts


@dataclass(frozen=True, eq=False)
class Posed:
    version: Version
    network: Network
    groups: list[list[int]] | None = None  # for each gate, the terms that it is the sum of

    def solved_by(self, schedule: Schedule, rules: Rules) -> Version:
        circuit, final = circuit_of(
            self.network,
            schedule,
            rules.allows if rules.coupling and rules.coupling.is_directed else lambda *_: True,
            keeps_phase=rules.keeps_phase,
        )
        version = self.version
        if self.groups is not None:
            acting = (self.groups[step.gate] for step in schedule.steps if step.gate != ENTANGLER)
            version = replace(version, order=tuple(term for group in acting for term in group))
        return version.moved(circuit, schedule.initial, final)


def with_loss(rules: Rules, circuit: Circuit) -> Rules:
    """By error, with all that a plan can change of it as the metric."""
    if not isinstance(weighted := rules.metric, Weighted):
        return rules
    operations = list(flattened(circuit.operations))
    used = {qubit for op in operations if op.kind is not Kind.BARRIER for qubit in op.qubits}
    chance = sum(op.kind is Kind.MEASURE for op in operations) / max(1, len(used))
    readout = tuple(chance * weight for weight in rules.readout_weights)
    loss = Loss(weighted.metric, weighted.weights, rules.waiting_weight, readout)
    return replace(rules, metric=loss)


def posed(version: Version, rules: Rules, *, on_device: bool) -> Posed:
    relabels = rules.permute and not (on_device and rules.coupling)
    if not rules.any_order:
        return Posed(version, network_of(version.circuit, relabels=relabels))
    terms = version.circuit.operations
    alike: dict[tuple, list[int]] = {}
    for position, term in enumerate(terms):
        alike.setdefault(tuple(sorted(factors_of(term))), []).append(position)
    # Parts are stretches of the list, so each should hold the terms of one neighbourhood.
    groups = [alike[key] for key in (sorted(alike) if version.circuit.width > _WIDE else alike)]
    sums = (
        terms[group[0]]._replace(
            params=(sum((terms[at].params[0].as_read() for at in group), Angle()),)
        )
        if len(group) > 1
        else terms[group[0]]
        for group in groups
    )
    return Posed(version, network_of(version.circuit.with_operations(sums), merges=False), groups)
