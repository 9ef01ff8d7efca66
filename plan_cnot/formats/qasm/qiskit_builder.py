"""Qiskit's instructions for an OpenQASM file's own gates, modifiers and conditions."""

import math
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, IfElseOp
from qiskit.circuit.classical import expr
from qiskit.circuit.classical.types import Uint
from qiskit.circuit.library import UnitaryGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.operations import Kind, Operation
from plan_cnot.formats.qasm.angles import as_integer, number
from plan_cnot.formats.qasm.calls import Call
from plan_cnot.formats.qasm.gate_table import GateTable
from plan_cnot.formats.qasm.library import BRAKET
from plan_cnot.formats.qasm.qiskit_symbols import Symbols
from plan_cnot.formats.qasm.template import Template
from plan_cnot.formats.qasm.text import tokens
from plan_cnot.formats.qiskit_objects.builder import Builder, gate_classes
from plan_cnot.formats.qiskit_objects.names import unmistakable

_COMPARISONS = {
    "!=": expr.not_equal,
    "<": expr.less,
    "<=": expr.less_equal,
    ">": expr.greater,
    ">=": expr.greater_equal,
}
_POWERS = ("pow", "inv")
_MAX_POWER_QUBITS = 6  # a fractional power goes through the gate's matrix


class QasmBuilder(Builder):
    def __init__(self, table: GateTable, symbols: Callable[[Hashable], Any] | None = None) -> None:
        super().__init__(symbols or Symbols())
        self._table = table
        self._gates: dict[tuple, Any] = {}

    def instruction(self, operation: Operation) -> Any:
        if not isinstance(call := operation.source, Call):
            return super().instruction(operation)
        if (key := (call, operation.params)) not in self._gates:
            self._gates[key] = self._with_modifiers(call, operation.params)
        return self._gates[key]

    def _adds_itself(self, built: QuantumCircuit, operation: Operation) -> bool:
        """OpenQASM 2's `if`, on each operation of its body."""
        if not isinstance(operation.source, Template):
            return False
        if operation.kind is not Kind.CONTROL_FLOW:
            raise QiskitError("it assigns to classical bits")
        _, _, name, *index, sign, value, _ = tokens(str(operation.source.parts[0]))
        register = next(register for register in built.cregs if register.name == name)
        tested = register[int(index[1])] if index else register
        if sign == "==" and not (index and int(value) > 1):
            condition = (tested, int(value))
        else:  # in a type that is wide enough for both sides
            bits = Uint(max(1 if index else len(register), int(value).bit_length()))
            compare = _COMPARISONS.get(sign, expr.equal)
            condition = compare(expr.cast(tested, bits), expr.lift(int(value), bits))
        for inner in operation.body:
            if isinstance(inner.source, Template):
                raise QiskitError("it assigns to classical bits")
            qubits = [built.qubits[operation.qubits[at]] for at in inner.qubits]
            written = [built.clbits[wire] for wire in inner.clbits]
            body = QuantumCircuit(qubits, register, [b for b in written if b not in register])
            body.append(self.instruction(inner), qubits, written)
            built.append(IfElseOp(condition, body), qubits, body.clbits)
        return True

    def _with_modifiers(self, call: Call, params: tuple[Angle, ...]) -> Any:
        gate, modifiers = self._called(call, params), call.modifiers
        if BRAKET in self._table.dialects:
            controls = tuple(one for one in modifiers if one[0].endswith("ctrl"))
            powers = [-one if word == "inv" else one for word, one in modifiers if word in _POWERS]
            if not any(power.symbols for power in powers) and None in map(as_integer, powers):
                gate, modifiers = _principal_power(gate, math.prod(map(float, powers))), controls
        for word, value in reversed(modifiers):
            gate = _modified(gate, word, value)
        return gate

    def _called(self, call: Call, params: tuple[Angle, ...]) -> Any:
        if call.meaning == "cu" and call.modifiers:
            # Qiskit's modifiers can lose its last angle, so they get it as a gate of its own.
            gate = Gate("cu_", 2, self._values(params))
            gate.definition = QuantumCircuit(2)
            gate.definition.p(gate.params[3], 0)
            gate.definition.cu(*gate.params[:3], 0, 0, 1)
            return gate
        if call.meaning in gate_classes():
            return gate_classes()[call.meaning](*self._values(params))
        known = self._table.defined.get(call.gate)
        is_opaque = known is not None and known.body is None
        name = call.gate if is_opaque and not call.modifiers else unmistakable(call.gate)
        gate = Gate(name, known.width if known else 1, self._values(params))
        if not is_opaque:
            gate.definition = QuantumCircuit(gate.num_qubits)
        if known and known.body is not None:
            self.filled(gate.definition, self._table.instantiate(known, params))
        return gate


def _principal_power(gate: Any, exponent: float) -> Any:
    """Braket takes that of the matrix, once for all modifiers, where Qiskit scales an angle."""
    from scipy.linalg import fractional_matrix_power

    scaled = _modified(gate, "pow", number(exponent))
    matrix = fractional_matrix_power(Operator(gate).data, exponent)
    is_same = np.allclose(Operator(scaled).data, matrix, rtol=0, atol=1e-12)
    return scaled if is_same else UnitaryGate(matrix)


def _modified(gate: Any, word: str, number: Angle) -> Any:
    count = as_integer(number)
    if word == "inv" or (word == "pow" and count == -1):
        return gate.inverse()
    if word != "pow":
        return gate.control(count, ctrl_state=0 if word == "negctrl" else None, annotated=False)
    if number.symbols or gate.num_qubits > _MAX_POWER_QUBITS or gate.is_parameterized():
        raise QiskitError(f"this power of {gate.name!r} cannot be worked out")
    return gate.power(float(number) if count is None else count)
