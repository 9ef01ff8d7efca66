"""What we ask Qiskit about the gates of an OpenQASM file."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.operations import Circuit, Kind, Operation
from cnot_core.errors import InputError
from plan_cnot.formats.qasm.angles import number, unknown
from plan_cnot.formats.qasm.calls import Call
from plan_cnot.formats.qasm.gate_table import Definition, GateTable, size_of
from plan_cnot.formats.qasm.library import parameter_count, prototype
from plan_cnot.formats.qasm.qiskit_builder import QasmBuilder
from plan_cnot.formats.qiskit_objects.reader import from_qiskit

_SAMPLES = ((0.7310586, -2.1972246, 1.3132617, 2.9444390), (-7.4161985, 4.6051702, -0.51, 9.21))
_MAX_COMPARED_GATES = 500
_MAX_SYNTHESIS_WORK = 100_000  # gates times the square of the number of qubits


def is_known_gate(table: GateTable, name: str, known: str) -> bool:
    """Whether the file's gate `name` is ours: exactly, or up to phase where that has no meaning."""
    definition, count = table.defined[name], parameter_count(known)
    shape = len(definition.parameters), definition.width
    if shape != (count, len(prototype(known).needs)) or definition.size > _MAX_COMPARED_GATES:
        return False
    symbols = [unknown(f"#{i}").angle for i in range(count)]
    if definition.body is None or not _is_simply_linear(table, definition, symbols):
        return False
    builder = QasmBuilder(table)
    for sample in _SAMPLES[: 2 if count else 1]:
        params = tuple(map(number, sample[:count]))
        try:
            body = table.instantiate(definition, params)
            theirs = Operator(builder.filled(QuantumCircuit(body.width), body)).data
        except (QiskitError, InputError, TypeError):
            return False
        ours = Operator(builder.instruction(prototype(known)._replace(params=params))).data
        phase = np.vdot(ours, theirs) / len(ours) if table.version == 2 else 1
        if abs(abs(phase) - 1) > 1e-12 or np.abs(ours * phase - theirs).max() > 1e-12:
            return False
    return True


def _is_simply_linear(table: GateTable, definition: Definition, params: Sequence[Angle]) -> bool:
    """Whether its angles are simple multiples of its parameters: only then do samples tell."""
    for operation in (body := table.instantiate(definition, params)).operations:
        call = operation.source
        powers = [number for _, number in call.modifiers] if isinstance(call, Call) else []
        if any(power.symbols for power in powers) or not all(map(_is_simple, operation.params)):
            return False
        inner = table.defined.get(call.gate) if isinstance(call, Call) else None
        if inner and not _is_simply_linear(table, inner, operation.params):
            return False
    return _is_simple(body.phase)


def _is_simple(angle: Angle) -> bool:
    return all(str(s).startswith("#") and c.denominator <= 1024 for s, c in angle.symbols)


def modified_definition(operation: Operation, table: GateTable) -> Circuit | None:
    """A gate under modifiers as known gates; None if it is opaque, or too large to synthesize."""
    width = len(operation.needs)
    if size_of(operation) * width**2 > _MAX_SYNTHESIS_WORK:
        return None
    built = QuantumCircuit(width)
    try:
        built.append(QasmBuilder(table, cache(Parameter)).instruction(operation), built.qubits)
        return _with_known_gates(from_qiskit(built))
    except (QiskitError, TypeError):
        return None


def _with_known_gates(circuit: Circuit) -> Circuit:
    operations, phase = [], _named(circuit.phase)
    for operation in circuit.operations:
        if operation.kind is not Kind.CUSTOM:
            params = tuple(map(_named, operation.params))
            operations.append(operation._replace(params=params, source=None))
        elif circuit.origin and (definition := circuit.origin.definition(operation)):
            inner = _with_known_gates(definition)
            operations += [part.relabelled(operation.qubits) for part in inner.operations]
            phase += inner.phase
        else:
            raise QiskitError(f"{operation.name!r} has no definition")
    return Circuit(circuit.width, tuple(operations), phase)


def _named(angle: Angle) -> Angle:
    """With the file's symbols again, after which the stand-in parameters are named."""
    if not all(isinstance(symbol, Parameter) for symbol, _ in angle.symbols):
        raise QiskitError("an angle is not linear in the gate's")
    return Angle(angle.pi, angle.radians, frozenset((str(s), c) for s, c in angle.symbols))
