"""Builds a QuantumCircuit from a circuit of any origin."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import (
    Barrier,
    CircuitInstruction,
    ClassicalRegister,
    Gate,
    Measure,
    QuantumRegister,
    Reset,
)
from qiskit.circuit.library import C3XGate, C4XGate, get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.transpiler import Layout

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.operations import Circuit, Kind, Operation
from cnot_core.errors import InputError
from plan_cnot.formats.qasm.angles import as_integer
from plan_cnot.formats.qasm.calls import Call
from plan_cnot.formats.qasm.origin import QasmOrigin, Template
from plan_cnot.formats.qasm.text import fresh_name
from plan_cnot.formats.qasm.writer import qubit_registers, write_qasm
from plan_cnot.formats.qiskit_circuits.parameters import Symbols, as_parameter
from plan_cnot.formats.qiskit_circuits.reader import Kept, QiskitOrigin

_MAX_POWER_QUBITS = 6  # a fractional power goes through the gate's matrix


def to_qiskit(
    circuit: Circuit, *, routed: bool = False, final_layout: Sequence[int] | None = None
) -> QuantumCircuit:
    """Wires beyond the origin's go in one added register; `routed` puts all in a single one.

    A circuit that Qiskit had transpiled keeps its layout, which then includes `final_layout`.
    """
    origin = circuit.origin
    if isinstance(origin, QiskitOrigin):
        built = Builder(None).filled(_widened(origin.empty, circuit.width, routed), circuit)
        # One whose rotations have cancelled stays, so that the same values can be bound.
        for parameter in origin.parameters.difference(built.parameters):
            built.global_phase += 0 * parameter
        if built.layout and final_layout:
            moved = Layout(dict(zip(built.qubits, final_layout, strict=True)))
            earlier = built.layout.final_layout
            total = earlier.compose(moved, built.qubits) if earlier else moved
            built._layout = replace(built.layout, final_layout=total)
        return built
    assert origin is None or isinstance(origin, QasmOrigin)
    try:
        if any(_is_classical(operation) for operation in circuit.operations):
            return _read_by_qiskit(circuit, routed)
        return Builder(origin).filled(_declared(origin, circuit, routed), circuit)
    except (QiskitError, ImportError) as error:
        raise InputError(f"Qiskit cannot hold this circuit: {error}") from None


def qasm_by_qiskit(circuit: Circuit, *, routed: bool) -> str:
    """OpenQASM 3, because Qiskit's writer of version 2 rounds angles and drops parameters."""
    built = to_qiskit(circuit, routed=routed)
    try:
        text = qasm3.dumps(built, disable_constants=True)
    except QiskitError as error:
        raise InputError(f"Qiskit cannot write this circuit as OpenQASM: {error}") from None
    return text + f"gphase({built.global_phase});\n" * (built.global_phase != 0)


class Builder:
    def __init__(
        self, origin: QasmOrigin | None, symbols: Callable[[Hashable], Any] | None = None
    ) -> None:
        self._origin, self._symbols = origin, symbols or Symbols()
        self._gates: dict[tuple, Any] = {}

    def filled(self, empty: QuantumCircuit, circuit: Circuit) -> QuantumCircuit:
        qubits, clbits = list(empty.qubits), list(empty.clbits)
        for operation in circuit.operations:
            source = operation.source
            bits = (
                source.clbits if isinstance(source, Kept) else [clbits[c] for c in operation.clbits]
            )
            operands = [qubits[wire] for wire in operation.qubits]
            empty._append(CircuitInstruction(self.instruction(operation), operands, bits))
        empty.global_phase = as_parameter(circuit.phase, self._symbols)
        return empty

    def instruction(self, operation: Operation) -> Any:
        source = operation.source
        if isinstance(source, Kept) and operation.kind is not Kind.STANDARD:
            return source.operation
        if operation.kind is Kind.BARRIER:
            return Barrier(len(operation.qubits))
        if operation.kind in (Kind.MEASURE, Kind.OTHER):
            return Measure() if operation.kind is Kind.MEASURE else Reset()
        if not isinstance(source, Call):
            label = source.operation.label if isinstance(source, Kept) else None
            return _standard()[operation.name](*self._values(operation.params), label=label)
        if (key := (source, operation.params)) not in self._gates:
            gate = self._called(source, operation.params)
            for word, number in reversed(source.modifiers):
                gate = _modified(gate, word, number)
            self._gates[key] = gate
        return self._gates[key]

    def _called(self, call: Call, params: tuple[Angle, ...]) -> Any:
        assert self._origin
        if call.meaning in _standard():
            return _standard()[call.meaning](*self._values(params))
        known = self._origin.gates.defined.get(call.gate)
        gate = Gate(call.gate, known.width if known else 1, self._values(params))
        if known is None or known.body is not None:
            gate.definition = QuantumCircuit(gate.num_qubits)
        if known and known.body is not None:
            self.filled(gate.definition, self._origin.gates.instantiate(known, params))
        return gate

    def _values(self, params: tuple[Angle, ...]) -> list[Any]:
        return [as_parameter(angle, self._symbols) for angle in params]


@cache
def _standard() -> dict[str, Any]:
    classes = {name: gate.base_class for name, gate in get_standard_gate_name_mapping().items()}
    return classes | {"gphase": classes["global_phase"], "c3x": C3XGate, "c4x": C4XGate}


def _modified(gate: Any, word: str, number: Angle) -> Any:
    count = as_integer(number)
    if word == "inv" or (word == "pow" and count == -1):
        return gate.inverse()
    if word != "pow":
        return gate.control(count, ctrl_state=0 if word == "negctrl" else None, annotated=False)
    if number.symbols or gate.num_qubits > _MAX_POWER_QUBITS or gate.is_parameterized():
        raise QiskitError(f"this power of {gate.name!r} cannot be worked out")
    return gate.power(float(number) if count is None else count)


def _is_classical(operation: Operation) -> bool:
    source = operation.source
    return isinstance(source, Template) or (isinstance(source, Call) and bool(source.variables))


def _read_by_qiskit(circuit: Circuit, routed: bool) -> QuantumCircuit:
    """Conditions and classical statements are only text to us."""
    assert isinstance(circuit.origin, QasmOrigin)
    text, gates = write_qasm(circuit, routed=routed), circuit.origin.gates
    if gates.version == 3:
        return qasm3.loads(text)
    known = {*gates.standard, *gates.fallbacks} - {*gates.defined}
    legacy = [gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name in known]
    return qasm2.loads(text, custom_instructions=legacy)


def _declared(origin: QasmOrigin | None, circuit: Circuit, routed: bool) -> QuantumCircuit:
    if origin is None:
        clbits = max((c + 1 for op in circuit.operations for c in op.clbits), default=0)
        return QuantumCircuit(circuit.width, clbits)
    if origin.bit_registers and origin.bit_registers[-1].wires.stop != sum(
        len(register.wires) for register in origin.bit_registers
    ):
        raise QiskitError("it declares classical variables other than bits")
    quantum = qubit_registers(origin, circuit.width, routed)
    return QuantumCircuit(
        *(QuantumRegister(len(wires), name) for name, wires, _ in quantum),
        *(ClassicalRegister(len(wires), name) for name, wires, _ in origin.bit_registers),
    )


def _widened(empty: QuantumCircuit, width: int, routed: bool) -> QuantumCircuit:
    taken = {register.name for register in empty.cregs}
    if not routed:
        circuit = empty.copy_empty_like()
        if spare := width - empty.num_qubits:
            taken.update(register.name for register in empty.qregs)
            circuit.add_register(QuantumRegister(spare, fresh_name("spare", taken)))
            circuit._layout = None
        return circuit
    register = QuantumRegister(width, fresh_name("q", taken))
    circuit = QuantumCircuit(register, list(empty.clbits), *empty.cregs, name=empty.name)
    circuit.metadata = dict(empty.metadata)
    for variables, add in (
        (empty.iter_input_vars(), circuit.add_input),
        (empty.iter_captured_vars(), circuit.add_capture),
        (empty.iter_declared_vars(), circuit.add_uninitialized_var),
        (empty.iter_declared_stretches(), circuit.add_stretch),
    ):
        for variable in variables:
            add(variable)
    return circuit
