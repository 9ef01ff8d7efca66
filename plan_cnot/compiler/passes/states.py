"""A shorter way to the states that a circuit's first Clifford gates make of known ones."""

from dataclasses import replace
from typing import NamedTuple

from cnot_core.budget import Budget
from cnot_core.circuit.gates import rotations_of
from cnot_core.circuit.operations import Circuit, Kind, Operation
from cnot_core.coupling import Coupling
from cnot_core.layout import Layout
from cnot_core.task import Task
from plan_cnot.compiler.goal import NARROW
from plan_cnot.compiler.unit import Unit
from plan_cnot.verify.certificates import Moved


class Opening(NamedTuple):
    """A circuit in three parts."""

    inputs: list[Operation]  # one-qubit gates, after which nothing is known of their wires
    leading: list[Operation]  # Clifford gates
    rest: list[Operation]

    @classmethod
    def of(cls, circuit: Circuit) -> "Opening":
        """So a rotation that a fan-out spreads is no obstacle."""
        first, past = dict[int, Operation](), set[int]()
        for at, op in enumerate(circuit.operations):
            is_gate = op.kind in (Kind.STANDARD, Kind.ROTATION) and not op.clbits
            if is_gate and len(op.qubits) == 1 and past.isdisjoint(op.qubits):
                first[at] = op
            else:
                past.update(op.qubits)
        turned = {op.qubits for op in first.values() if not _is_clifford(op)}
        inputs = {at: op for at, op in first.items() if op.qubits in turned}
        others = (op for at, op in enumerate(circuit.operations) if at not in inputs)
        return cls([*inputs.values()], *leading_cliffords(circuit.with_operations(others)))

    def zeros_of(self, unit: Unit) -> set[int]:
        return unit.zero_wires.difference(op.qubits[0] for op in self.inputs)


def state_prepared(unit: Unit, budget: Budget) -> Unit:
    """The same unit unless that gains."""
    edges = unit.goal.edges if unit.is_placed else None
    found = prepared_anew(unit, Opening([], *leading_cliffords(unit.circuit)), edges, budget)
    return min(unit, found or unit, key=lambda one: one.key)


def prepared_anew(
    unit: Unit, opening: Opening, edges: Coupling | None, budget: Budget
) -> Unit | None:
    """On those edges, to which the old gates need not keep."""
    circuit, goal = unit.circuit, unit.goal
    inputs, leading, rest = opening
    wires = sorted({wire for op in leading if len(op.qubits) > 1 for wire in op.qubits})
    local = {wire: at for at, wire in enumerate(wires)}
    zero = [local[wire] for wire in opening.zeros_of(unit) if wire in local]
    if not zero or budget.expired:
        return None
    from planning.states.engine import prepare

    graph = edges.restricted_to(wires) if edges else None
    inside = tuple(op.relabelled(local) for op in leading if op.qubits[0] in local)
    # At width, the plan with the fewest gates may be many times as deep.
    metric = unit.metric.restricted_to(wires) if len(wires) > NARROW else goal.plain_metric
    task = Task(coupling=graph, permute=goal.permute, metric=metric)
    found = prepare(Circuit(len(wires), inside), zero, task, budget, keeps_phase=goal.keeps_phase)
    if found is None:
        return None
    ends = dict(zip(wires, Layout(found.final).then(wires), strict=True))
    final = Layout.completed(ends, circuit.width)
    operations = (
        *inputs,
        *(op for op in leading if op.qubits[0] not in local),
        *(op.relabelled(wires) for op in found.circuit.operations),
        *(op.relabelled(final) for op in rest),
    )
    prepared = replace(circuit, operations=operations, phase=circuit.phase + found.circuit.phase)
    return unit.then(Moved(prepared, Layout.identity(circuit.width), final, uses_zeros=True))


def unprepared(unit: Unit) -> Unit:
    """As it was before `state_prepared`, if that was its last step."""
    last = unit.certificate
    return unit.earlier if unit.earlier and isinstance(last, Moved) and last.uses_zeros else unit


def only_prepares(circuit: Circuit) -> bool:
    """Whether all of its two-qubit gates are among its leading Cliffords."""
    _, rest = leading_cliffords(circuit)
    return all(len(op.qubits) < 2 or op.kind is Kind.BARRIER for op in rest)


def leading_cliffords(circuit: Circuit) -> tuple[list[Operation], list[Operation]]:
    """(the Clifford gates that nothing else precedes, the rest)."""
    leading, rest, past = [], [], set[int]()
    for operation in circuit.operations:
        if past.isdisjoint(operation.qubits) and _is_clifford(operation):
            leading.append(operation)
        else:
            rest.append(operation)
            past.update(operation.qubits)
    return leading, rest


def _is_clifford(operation: Operation) -> bool:
    kind = operation.kind
    if operation.clbits or kind not in (Kind.STANDARD, Kind.ROTATION):
        return kind in (Kind.CNOT, Kind.SWAP) and not operation.clbits
    angles = operation.params
    if kind is Kind.STANDARD:
        angles = tuple(angle for _, angle in rotations_of(operation.name, angles).turns)
    return all(angle.eighths() in range(-1024, 1024, 2) for angle in angles)
