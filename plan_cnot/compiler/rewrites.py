"""The steps of `compile` that take one circuit to another, each with its link of the chain."""

from dataclasses import replace

from cnot_core.budget import Budget
from cnot_core.circuit.gates import rotations_of
from cnot_core.circuit.links import Pruning, Rebuilt
from cnot_core.circuit.operations import Circuit, Kind, Operation
from cnot_core.circuit.rewriting import Basis
from cnot_core.circuit.terms import as_ladders
from cnot_core.task import CircuitTask, Task
from plan_cnot.compiler.rules import Rules
from plan_cnot.compiler.version import Version
from plan_cnot.passes.known import pruned
from plan_cnot.run.choice import EngineChoice


def without_trivial_gates(version: Version, rules: Rules) -> Version:
    """Those that known states or final measurements make so."""
    circuit, edits = pruned(version.circuit, {version.initial[qubit] for qubit in rules.zero})
    return version if circuit is version.circuit else version.followed_by(Pruning(circuit, edits))


def with_blocks_rebuilt(
    version: Version, rules: Rules, budget: Budget, *, on_device: bool
) -> Version:
    """The same version unless that gains. Under clifford+rz, rotations may only move and merge."""
    if rules.basis is Basis.CLIFFORD_RZ or budget.expired:
        return version
    from plan_cnot.passes.blocks import resynthesized_blocks

    permute = rules.permute and not (on_device and rules.coupling)
    metric = rules.metric if on_device else rules.plain_metric
    link = Rebuilt(resynthesized_blocks(version.circuit, budget, permute=permute), permute)
    return min(version, version.followed_by(link), key=lambda one: one.cost(metric))


def by_cnot_engines(version: Version, rules: Rules, budget: Budget, *, is_placed: bool) -> Version:
    """What `optimize` makes of it, with rotations merged."""
    from plan_cnot.optimizer.route import route
    from plan_cnot.optimizer.whole import optimize_whole

    circuit = version.circuit.with_operations(as_ladders(version.circuit.operations))
    task = CircuitTask(
        circuit, coupling=rules.edges, permute=rules.permute, metric=rules.plain_metric
    )
    choice = EngineChoice(heuristic=True)
    if is_placed:
        plan, _ = optimize_whole(task, choice, budget, merge=True)
        return version.moved(plan.circuit, final=plan.layout)
    initial, plan, _ = route(task, choice, budget, merge=True)
    return version.moved(plan.circuit, initial, plan.layout)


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


def with_state_prepared(
    version: Version, rules: Rules, budget: Budget, *, on_device: bool
) -> Version:
    """With its leading Cliffords replaced by a shorter way to the same states, if there is one."""
    circuit = version.circuit
    leading, rest = leading_cliffords(circuit)
    wires = sorted({wire for op in leading if len(op.qubits) > 1 for wire in op.qubits})
    local = {wire: at for at, wire in enumerate(wires)}
    zero = [local[wire] for qubit in rules.zero if (wire := version.initial[qubit]) in local]
    if not zero or budget.expired:
        return version
    from planning.states.engine import prepare

    graph = rules.edges.restricted_to(wires) if on_device and rules.edges else None
    inside = tuple(op.relabelled(local) for op in leading if op.qubits[0] in local)
    own_rules = Task(coupling=graph, permute=rules.permute, metric=rules.plain_metric)
    found = prepare(
        Circuit(len(wires), inside), zero, own_rules, budget, keeps_phase=rules.keeps_phase
    )
    if found is None:
        return version
    final = list(range(circuit.width))
    for wire, end in zip(wires, found.final, strict=True):
        final[wire] = wires[end]
    operations = (
        *(op for op in leading if op.qubits[0] not in local),
        *(op.relabelled(wires) for op in found.circuit.operations),
        *(op.relabelled(final) for op in rest),
    )
    prepared = replace(circuit, operations=operations, phase=circuit.phase + found.circuit.phase)
    shorter = version.moved(prepared, final=tuple(final), uses_zeros=True)
    metric = rules.metric if on_device else rules.plain_metric
    return min(version, shorter, key=lambda one: one.key(metric))


def _is_clifford(operation: Operation) -> bool:
    kind = operation.kind
    if operation.clbits or kind not in (Kind.STANDARD, Kind.ROTATION):
        return kind in (Kind.CNOT, Kind.SWAP) and not operation.clbits
    angles = operation.params
    if kind is Kind.STANDARD:
        angles = tuple(angle for _, angle in rotations_of(operation.name, angles).turns)
    return all(angle.eighths() in range(-1024, 1024, 2) for angle in angles)
