"""Rewrites wide and defined gates as CNOTs and one-qubit gates, exactly."""

from dataclasses import replace

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.gates import decomposition, gate
from cnot_core.circuit.operations import Circuit, Kind, Operation, Origin
from cnot_core.errors import InputError
from plan_cnot.formats.limits import MAX_OPERATIONS, check_limit


def expand(circuit: Circuit) -> Circuit:
    """Swaps, opaque gates, conditions and loops stay whole. Global phase is kept."""
    try:
        return _Expander(circuit.origin).expanded(circuit)
    except RecursionError:
        raise InputError("the gate definitions nest too deeply to be expanded") from None


def expandable_gates(circuit: Circuit) -> int:
    """How many gates on several qubits `expand` would rewrite."""
    expander = _Expander(circuit.origin)
    known: dict[object, bool] = {}
    count = 0
    for operation in circuit.operations:
        if len(operation.qubits) > 1 and _is_candidate(operation):
            key = operation.name, operation.source
            if key not in known:
                known[key] = expander.one_level_down(operation) is not None
            count += known[key]
    return count


def _is_candidate(operation: Operation) -> bool:
    if operation.kind is Kind.STANDARD:
        return len(operation.qubits) > 1
    return operation.kind is Kind.CUSTOM and not operation.clbits


class _Expander:
    def __init__(self, origin: Origin | None) -> None:
        self._origin = origin
        self._known: dict[tuple, Circuit | None] = {}

    def expanded(self, circuit: Circuit) -> Circuit:
        operations: list[Operation] = []
        phase = circuit.phase
        for operation in circuit.operations:
            inner = self._expansion(operation) if _is_candidate(operation) else None
            if inner is None:
                operations.append(operation)
                continue
            size = len(operations) + len(inner.operations)
            check_limit(size, MAX_OPERATIONS, "operations or more after expanding")
            wires, line = operation.qubits, operation.line
            operations += [op.relabelled(wires)._replace(line=line) for op in inner.operations]
            if inner.phase != _NO_PHASE:
                phase += inner.phase
        return replace(circuit, operations=tuple(operations), phase=phase)

    def one_level_down(self, operation: Operation) -> Circuit | None:
        if operation.kind is Kind.CUSTOM:
            return self._origin.definition(operation) if self._origin else None
        cheaper = _clifford_zz(operation.params[0]) if operation.name == "rzz" else None
        return cheaper or decomposition(operation.name, operation.params)

    def _expansion(self, operation: Operation) -> Circuit | None:
        key = operation.name, operation.params, operation.source
        if key not in self._known:
            inner = self.one_level_down(operation)
            self._known[key] = inner and self.expanded(inner)
        return self._known[key]


_NO_PHASE = Angle()


def _clifford_zz(angle: Angle) -> Circuit | None:
    """rzz by a multiple of π/2 needs one CNOT or none; so do the gates built on it."""
    turns = angle.pi * 2
    if angle.radians or angle.symbols or turns.denominator > 1:
        return None
    exact = pi_times(int(turns), 2)
    rotations = [gate("rz", qubit, params=(exact,)) for qubit in (0, 1) if turns]
    entangler = [gate("cz", 0, 1)] * (int(turns) % 2)
    return Circuit(2, (*rotations, *entangler), pi_times(int(turns), 4))
