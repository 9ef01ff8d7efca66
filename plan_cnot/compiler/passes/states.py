"""A shorter way to the states that a circuit's first Clifford gates make of known ones."""

from dataclasses import replace

from cnot_core.budget import Budget
from cnot_core.circuit.gates import rotations_of
from cnot_core.circuit.operations import Circuit, Kind, Operation
from cnot_core.layout import Layout
from cnot_core.task import Task
from plan_cnot.compiler.unit import Unit
from plan_cnot.verify.certificates import Moved


def state_prepared(unit: Unit, budget: Budget) -> Unit:
    """The same unit unless that gains."""
    circuit, goal = unit.circuit, unit.goal
    leading, rest = leading_cliffords(circuit)
    wires = sorted({wire for op in leading if len(op.qubits) > 1 for wire in op.qubits})
    local = {wire: at for at, wire in enumerate(wires)}
    zero = [local[wire] for qubit in goal.zero if (wire := unit.initial[qubit]) in local]
    if not zero or budget.expired:
        return unit
    from planning.states.engine import prepare

    graph = goal.edges.restricted_to(wires) if unit.is_placed and goal.edges else None
    inside = tuple(op.relabelled(local) for op in leading if op.qubits[0] in local)
    task = Task(coupling=graph, permute=goal.permute, metric=goal.plain_metric)
    found = prepare(Circuit(len(wires), inside), zero, task, budget, keeps_phase=goal.keeps_phase)
    if found is None:
        return unit
    ends = dict(zip(wires, Layout(found.final).then(wires), strict=True))
    final = Layout.completed(ends, circuit.width)
    operations = (
        *(op for op in leading if op.qubits[0] not in local),
        *(op.relabelled(wires) for op in found.circuit.operations),
        *(op.relabelled(final) for op in rest),
    )
    prepared = replace(circuit, operations=operations, phase=circuit.phase + found.circuit.phase)
    shorter = unit.then(Moved(prepared, Layout.identity(circuit.width), final, uses_zeros=True))
    return min(unit, shorter, key=lambda one: one.key)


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
