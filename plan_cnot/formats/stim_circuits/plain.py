"""A circuit of Stim's as other formats can hold it."""

from collections.abc import Iterator
from dataclasses import replace

from cnot_core.circuit.angle import pi_times
from cnot_core.circuit.annotations import SWEEP, Instruction, annotations_of, is_stims
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, Kind, Operation
from cnot_core.circuit.terms import as_ladders, rotation
from plan_cnot.formats.qasm.origin import QasmOrigin
from plan_cnot.formats.qasm.reader import parse_qasm
from plan_cnot.formats.stim_circuits import gates
from plan_cnot.formats.stim_circuits.reader import MEASURE, gates_of, product_of

_KINDS = {
    **dict.fromkeys(gates.NOISE, "noise"),
    "DETECTOR": "detectors",
    "OBSERVABLE_INCLUDE": "observables",
    "MPAD": "padded results",
}


def plain(circuit: Circuit) -> Circuit:
    """With standard operations in place of Stim's. Ticks are barriers, and sweep bits are 0."""
    if not any(map(is_stims, circuit.operations)):
        return circuit
    operations = [part for op in circuit.operations for part in _parts(op)]
    if not (tests := [op for op in operations if op.kind is Kind.STANDARD and op.clbits]):
        return circuit.with_operations(operations)
    # Only version 3 can test one bit of a register.
    assert isinstance(circuit.origin, QasmOrigin)
    registers = circuit.origin.qubit_registers[0], circuit.origin.bit_registers[0]
    lines = ['OPENQASM 3.0;\ninclude "stdgates.inc";']
    lines += ["qubit[{}] q;\nbit[{}] c;".format(*(len(one.wires) for one in registers))]
    lines += [f"if (c[{op.clbits[0]}]) {op.name} q[0];" for op in tests]
    read = parse_qasm("\n".join(lines))
    assert isinstance(read.origin, QasmOrigin)
    read.origin.layouts = circuit.origin.layouts
    condition = {op: its.on(op.qubits) for op, its in zip(tests, read.operations, strict=True)}
    written = tuple(condition.get(op, op) for op in operations)
    return replace(circuit, operations=written, origin=read.origin)


def lost_in_plain(circuit: Circuit) -> list[str]:
    """What `plain` leaves out that bears on the outcomes, in words."""
    lost = set()
    for source in {op.source for op in circuit.operations if is_stims(op)}:
        for name, tag, arguments, targets in getattr(source, "instructions", [source]):
            lost |= {_KINDS.get(name), "tags" if tag else None}
            lost.add("noise" if name[0] == "M" and any(arguments) else None)
            lost.add("sweep bits" if any(prefix == SWEEP for prefix, _ in targets) else None)
    return sorted(filter(None, lost))


def _parts(operation: Operation) -> Iterator[Operation]:
    source, bits = operation.source, operation.clbits
    if not isinstance(source, Instruction):
        notes = annotations_of(operation)
        if not notes or any(note.name == "TICK" for note in notes):
            yield operation._replace(source=None) if notes else operation
        return
    name, _, _, targets = source.relabelled(operation.qubits)
    if name in gates.COLLAPSING:
        yield operation._replace(source=None)
    elif name[0] == "M":
        product = product_of(name, targets)
        if not product.weight:
            return
        for step in as_ladders([rotation(product.letters(), pi_times(1))]):
            flips = [gate("x", *step.qubits)] * (product.sign < 0)
            measurement = MEASURE._replace(qubits=step.qubits, clbits=bits)
            yield from (*flips, measurement, *flips) if step.name == "rz" else (step,)
    elif bits:
        yield gate(gates.FEEDBACK[name][0], *operation.qubits)._replace(clbits=bits)
    elif all(prefix != SWEEP for prefix, _ in targets):
        yield from as_ladders(gates_of(name, targets))
