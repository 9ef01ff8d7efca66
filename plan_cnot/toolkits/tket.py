"""`compile` as a TKET pass."""

from collections.abc import Iterable, Iterator
from typing import Any

from plan_cnot.toolkits.extras import from_extra

with from_extra("pytket"):
    from pytket.architecture import Architecture
    from pytket.circuit import Bit, Circuit, Op, OpType, Qubit
    from pytket.passes import AutoRebase, BasePass, CustomPass

from cnot_core.errors import InputError
from plan_cnot.toolkits.adapter import Adapter
from plan_cnot.toolkits.steps import Role, Step, gate, phase
from plan_cnot.verify.faults import fault

__all__ = ["PlanCnotPass"]

# These have the same matrices in both, phase included.
_TYPES = {
    name.lower(): getattr(OpType, name)
    for names in ("H X Y Z S Sdg T Tdg SX SXdg Rx Ry Rz", "CX CZ ECR SWAP CCX CSWAP Measure Reset")
    for name in names.split()
} | {"u": OpType.U3, "p": OpType.U1, "rzz": OpType.ZZPhase}
_NAMES = {kind: name for name, kind in _TYPES.items()}
_JUMPS = (OpType.Label, OpType.Branch, OpType.Goto, OpType.Stop)
_REBASE = AutoRebase({OpType.CX, OpType.TK1})


def PlanCnotPass(architecture: Architecture | None = None, **options: Any) -> BasePass:
    """A pass that leaves the fewest two-qubit gates that we can find, and each output in place.

    Args:
        architecture: the device on whose nodes the circuit has been placed.
        options: as for `compile`: basis, metric, ideal, effort, seed, jobs and the two limits.
    """
    if not isinstance(architecture, Architecture | None):
        raise InputError(f"expected pytket's Architecture, not {type(architecture).__name__}")
    graph = None if architecture is None else (architecture.nodes, architecture.coupling)
    adapter = _Tket(graph, options)
    return CustomPass(lambda circuit: adapter.compiled(circuit, circuit.qubits), "plan_cnot")


class _Tket(Adapter):
    bases = (*Adapter.bases, "ecr")

    def read(self, circuit: Circuit) -> Iterator[Step]:
        return _steps(circuit, {qubit: qubit for qubit in circuit.qubits})

    def write(self, steps: Iterable[Step], like: Circuit) -> Circuit:
        circuit = _blank(like)
        for step in steps:
            if step.role is Role.PHASE:
                circuit.add_phase(step.angles[0])
            elif step.role is Role.GATE:
                circuit.add_gate(_TYPES[step.name], list(step.angles), [*step.qubits, *step.bits])
            else:
                _add_original(circuit, step)
        _copy_boundary(like, circuit)
        return circuit


def _steps(circuit: Circuit, outer: dict[Qubit, Qubit]) -> Iterator[Step]:
    yield phase(circuit.phase)
    for command in circuit.get_commands():
        op, group = command.op, command.opgroup
        qubits = tuple(outer[qubit] for qubit in command.qubits)
        others = tuple(unit for unit in command.args if not isinstance(unit, Qubit))
        if op.type in _JUMPS or not all(isinstance(unit, Bit) for unit in others):
            raise InputError(f"jumps, WASM calls and random numbers are not supported: {command}")
        if op.type in _NAMES and group is None:
            yield gate(_NAMES[op.type], qubits, *op.params)._replace(bits=others)
        elif op.type == OpType.TK1 and group is None:
            last, middle, first = op.params
            yield gate("u", qubits, middle, last - 0.5, first + 0.5)
            yield phase(-(first + last) / 2)
        else:
            slots = tuple(None if isinstance(unit, Qubit) else unit for unit in command.args)
            tested = frozenset(others).difference(command.bits)
            kept = Step(Role.OPAQUE, op.type.name, qubits, (), others, tested, (op, slots, group))
            yield kept if group is not None else _with_role(kept, op)


def _with_role(kept: Step, op: Op) -> Step:
    if op.type == OpType.Barrier:
        return kept._replace(role=Role.FENCE)
    inner = None if kept.bits else _definition(op, len(kept.qubits))
    if inner is None:
        return kept
    parts = tuple(_steps(inner, dict(zip(inner.qubits, kept.qubits, strict=True))))
    is_pair = op.is_gate() and len(kept.qubits) == 2
    return kept._replace(role=Role.PAIR if is_pair else Role.BOX, parts=parts)


def _definition(op: Op, width: int) -> Circuit | None:
    """None if TKET has none, as for a DummyBox."""
    try:
        if hasattr(op, "get_circuit"):
            inner = op.get_circuit().copy()
            inner.replace_implicit_wire_swaps()
            is_plain = not (inner.bits or inner.created_qubits or inner.discarded_qubits)
            return inner if is_plain and inner.n_qubits == width else None
        inner = Circuit(width).add_gate(op, list(range(width)))
        _REBASE.apply(inner)
    except RuntimeError:
        return None
    is_open = all(each.op.type in (OpType.CX, OpType.TK1) for each in inner.get_commands())
    return inner if is_open else None


def _add_original(circuit: Circuit, step: Step) -> None:
    op, slots, group = step.original
    qubits = iter(step.qubits)
    units = [next(qubits) if slot is None else slot for slot in slots]
    if op.type == OpType.Barrier:
        circuit.add_barrier(units, op.data)
    else:
        circuit.add_gate(op, units, **({} if group is None else {"opgroup": group}))


def _blank(like: Circuit) -> Circuit:
    circuit = Circuit() if like.name is None else Circuit(like.name)
    for qubit in like.qubits:
        circuit.add_qubit(qubit)
    for bit in like.bits:
        circuit.add_bit(bit)
    return circuit


def _copy_boundary(like: Circuit, circuit: Circuit) -> None:
    """Commands name qubits as they were at the start, so implicit swaps come after them all."""
    ends = like.implicit_qubit_permutation()
    if like.has_implicit_wireswaps:
        moves = [[start.to_list(), end.to_list()] for start, end in ends.items()]
        circuit.append(Circuit.from_dict(_blank(like).to_dict() | {"implicit_permutation": moves}))
    for qubit in like.created_qubits:
        circuit.qubit_create(qubit)
    for qubit in like.discarded_qubits:
        circuit.qubit_discard(qubit)
    if circuit.implicit_qubit_permutation() != ends:
        raise fault("its qubits have moved")
