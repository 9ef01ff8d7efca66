"""Qiskit's instruction for each of our operations."""

from collections.abc import Callable, Hashable
from functools import cache
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, CircuitInstruction, Instruction, Measure, Reset
from qiskit.circuit.library import C3XGate, C4XGate, get_standard_gate_name_mapping

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.operations import Circuit, Kind, Operation
from cnot_core.circuit.terms import as_ladders
from plan_cnot.formats.qiskit_objects.parameters import as_parameter
from plan_cnot.formats.qiskit_objects.reader import Kept

_GATES = (Kind.STANDARD, Kind.CNOT, Kind.SWAP)


class Builder:
    def __init__(self, symbols: Callable[[Hashable], Any] = lambda one: one) -> None:
        self._symbols = symbols

    def filled(self, empty: QuantumCircuit, circuit: Circuit) -> QuantumCircuit:
        qubits, clbits = list(empty.qubits), list(empty.clbits)
        fixed: dict[tuple, CircuitInstruction] = {}  # those that have no angle and no bit
        for operation in as_ladders(circuit.operations):
            _, name, wires, _, params, written, _, source, _ = operation
            if source is not None and self._adds_itself(empty, operation):
                continue
            is_fixed = source is None and not params and not written
            item = fixed.get((name, wires)) if is_fixed else None
            if item is None:
                bits = source.clbits if isinstance(source, Kept) else [clbits[c] for c in written]
                operands = [qubits[wire] for wire in wires]
                item = CircuitInstruction(self.instruction(operation), operands, bits)
                if is_fixed and operation.kind in _GATES:
                    fixed[name, wires] = item
            empty._append(item)
        empty.global_phase = as_parameter(circuit.phase, self._symbols)
        return empty

    def instruction(self, operation: Operation) -> Any:
        source = operation.source
        if source is None and operation.kind in _GATES:
            return gate_classes()[operation.name](*self._values(operation.params))
        if isinstance(source, Kept) and operation.kind is not Kind.STANDARD:
            return source.operation
        if operation.kind is Kind.BARRIER:
            return Barrier(len(operation.qubits))
        if operation.kind is Kind.OTHER and operation.name.startswith(("measure_", "reset_")):
            return Instruction(operation.name, 1, len(operation.clbits), [])
        if operation.kind in (Kind.MEASURE, Kind.OTHER):
            return Measure() if operation.kind is Kind.MEASURE else Reset()
        label = source.operation.label if isinstance(source, Kept) else None
        return gate_classes()[operation.name](*self._values(operation.params), label=label)

    def _adds_itself(self, built: QuantumCircuit, operation: Operation) -> bool:
        """For what another format does not give as one instruction."""
        return False

    def _values(self, params: tuple[Angle, ...]) -> list[Any]:
        return [as_parameter(angle, self._symbols) for angle in params]


@cache
def gate_classes() -> dict[str, Any]:
    classes = {name: gate.base_class for name, gate in get_standard_gate_name_mapping().items()}
    return classes | {"gphase": classes["global_phase"], "c3x": C3XGate, "c4x": C4XGate}
