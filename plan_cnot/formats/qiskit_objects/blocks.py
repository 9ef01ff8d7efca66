"""The blocks of Qiskit's control flow, seen as an operation's body."""

from collections.abc import Hashable
from functools import cache
from typing import Any

from qiskit.circuit import Barrier, CircuitInstruction, ControlFlowOp, QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping

from cnot_core.circuit.branches import Replacements
from cnot_core.circuit.operations import Kind, Operation
from plan_cnot.formats.qiskit_objects.parameters import as_parameter

_DECIDING = ("name", "condition", "target", "duration", "unit", "annotations")
_standard_gates = cache(get_standard_gate_name_mapping)


def outline_of(operation: ControlFlowOp) -> tuple[Hashable, list[int]]:
    heading = [getattr(operation, attribute, None) for attribute in _DECIDING]
    heading += [value for value in operation.params if not isinstance(value, QuantumCircuit)]
    if hasattr(operation, "cases_specifier"):
        heading += [values for values, _ in operation.cases_specifier()]
    return repr(heading), [sum(map(_is_in_body, block.data)) for block in operation.blocks]


def with_replacements(operation: ControlFlowOp, replacements: Replacements) -> ControlFlowOp:
    remaining, blocks = iter(replacements), []
    for old in operation.blocks:
        blocks.append(block := old.copy_empty_like())
        for item in old.data:
            if not _is_in_body(item):  # no device has this gate
                block.global_phase += item.params[0]
            elif (new := next(remaining)) is None:
                block._append(item)
            else:
                for part in new:
                    clbits = item.clbits if part.kind is Kind.CONTROL_FLOW else ()
                    block.append(_instruction(part), part.qubits, clbits)
    return operation.replace_blocks(blocks)


def _is_in_body(item: CircuitInstruction) -> bool:
    return not (item.is_standard_gate() and item.name == "global_phase")


def _instruction(operation: Operation) -> Any:
    kept: Any = operation.source
    if kept and operation.kind is not Kind.STANDARD:
        return kept.operation
    if operation.kind is Kind.BARRIER:
        return Barrier(len(operation.qubits))
    values = [as_parameter(angle) for angle in operation.params]
    return _standard_gates()[operation.name].base_class(*values)
