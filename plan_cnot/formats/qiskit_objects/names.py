"""Qiskit controls, translates and exports a gate by its name, whatever its definition says."""

from numbers import Real
from operator import is_
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    ControlledGate,
    Gate,
    Instruction,
    ParameterExpression,
)
from qiskit.circuit.library import get_standard_gate_name_mapping

_PLAIN_KINDS = (Gate, ControlledGate, Instruction)
_TAKEN = frozenset(
    {
        *get_standard_gate_name_mapping(),
        *("barrier", "store", "box", "if_else", "for_loop", "while_loop", "switch_case"),
        *("mcx", "mcphase", "mcu1", "mcmt", "unitary", "permutation", "clifford", "qft"),
        *("linear_function", "initialize", "annotated", "PauliEvolution"),
    }
)


def unmistakable(name: str) -> str:
    """A name for an own gate, under which neither it nor its inverse is taken for another."""
    return name + "_" * (name.removesuffix("_dg") in _TAKEN)


def renamed(operation: Any) -> Any:
    """The operation, or a copy in which every own gate, however deep, has such a name."""
    if isinstance(operation, AnnotatedOperation):
        return AnnotatedOperation(renamed(operation.base_op), operation.modifiers)
    kind, params = (
        getattr(operation, "base_class", type(operation)),
        getattr(operation, "params", []),
    )
    is_library = kind.__module__.startswith("qiskit.") and kind not in _PLAIN_KINDS
    # A parameter such as a matrix would be exported as if it were an angle.
    angles = [param for param in params if isinstance(param, Real | ParameterExpression)]
    has_only_angles = len(angles) == len(params)
    if (is_library and has_only_angles) or getattr(operation, "definition", None) is None:
        return operation
    name, definition = unmistakable(operation.name), with_gates_renamed(operation.definition)
    if name == operation.name and definition is operation.definition and has_only_angles:
        return operation
    if isinstance(operation, Gate):
        copy = Gate(name, operation.num_qubits, angles)
    else:
        copy = Instruction(name, operation.num_qubits, operation.num_clbits, angles)
    copy.definition = definition
    return copy


def with_gates_renamed(circuit: QuantumCircuit) -> QuantumCircuit:
    """The circuit itself if none of its gates needs another name."""
    result = circuit
    for position, item in enumerate(circuit.data):
        if item.is_standard_gate():
            continue
        old = item.operation
        if item.is_control_flow():
            blocks = old.blocks
            others = list(map(with_gates_renamed, blocks))
            new = old if all(map(is_, blocks, others)) else old.replace_blocks(others)
        else:
            new = renamed(old)
        if new is not old:
            result = circuit.copy() if result is circuit else result
            result.data[position] = item.replace(operation=new)
    return result
