"""The wide gates for which Qiskit's compiler knows more than their definition."""

import cmath
import re
from typing import Any, NamedTuple

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.operations import Circuit, Kind, Operation
from plan_cnot.formats.qasm.angles import number
from plan_cnot.formats.qasm.calls import Call
from plan_cnot.formats.qasm.origin import QasmOrigin
from plan_cnot.rewrites.expand import expand

# A name only says whose matrix is worth working out. These are the ones that Qiskit exports.
_LIKELY_NAME = re.compile(r"mc|c\d")
_WIDEST_MATRIX, _MOST_GATES = 9, 2000
_ROUNDING = 1e-12  # in an entry of that matrix


class Controlled(NamedTuple):
    gate: Any  # Qiskit's
    phase: Angle = Angle()  # which the operation has besides


def as_controlled(operation: Operation, circuit: Circuit) -> Controlled | None:
    """Qiskit loads only if there is one."""
    source, origin = operation.source, circuit.origin
    if isinstance(source, Call):
        assert isinstance(origin, QasmOrigin)
        if any(angle.symbols for angle in operation.params):
            return None
        if source.meaning == "c4x" or any(word.endswith("ctrl") for word, _ in source.modifiers):
            from plan_cnot.formats.qasm.qiskit_builder import QasmBuilder

            is_opaque = origin.definition(operation) is None
            return (
                None if is_opaque else Controlled(QasmBuilder(origin.gates).instruction(operation))
            )
    elif hasattr(source, "operation"):
        from qiskit.circuit import AnnotatedOperation, ControlledGate
        from qiskit.circuit.library import IntegerComparatorGate

        synthesized = (ControlledGate, AnnotatedOperation, IntegerComparatorGate)
        if isinstance(source.operation, synthesized):
            return Controlled(source.operation)
    is_likely = len(operation.qubits) <= _WIDEST_MATRIX and _LIKELY_NAME.match(operation.name)
    return _by_matrix(operation, circuit) if is_likely else None


def _by_matrix(operation: Operation, circuit: Circuit) -> Controlled | None:
    """An X or a Z on the last qubit, under all the others."""
    import numpy as np

    from cnot_core.circuit.unitaries import circuit_matrix

    width = len(operation.qubits)
    body = expand(Circuit(width, (operation.on(range(width)),), origin=circuit.origin))
    is_numeric = not any(angle.symbols for op in body.operations for angle in op.params)
    are_gates = all(op.kind in (Kind.STANDARD, Kind.CNOT, Kind.SWAP) for op in body.operations)
    if len(body.operations) > _MOST_GATES or body.phase.symbols or not (is_numeric and are_gates):
        return None
    matrix, size = circuit_matrix(body), 1 << width
    phase, controlled = cmath.phase(matrix[0, 0]), np.ix_(*[[size // 2 - 1, size - 1]] * 2)
    for name, target in (("x", [[0, 1], [1, 0]]), ("z", [[1, 0], [0, -1]])):
        wanted = np.eye(size)
        wanted[controlled] = target
        if np.abs(matrix - cmath.exp(1j * phase) * wanted).max() <= _ROUNDING:
            from qiskit.circuit.library import XGate, ZGate

            gate = (XGate if name == "x" else ZGate)().control(width - 1, annotated=True)
            return Controlled(gate, number(phase) if abs(phase) > _ROUNDING else Angle())
    return None
