"""Declarations for a circuit whose own format has none, so that it can be written as OpenQASM."""

from collections.abc import Sequence
from dataclasses import replace

from cnot_core.circuit.operations import Circuit
from plan_cnot.formats.qasm.reader import parse_qasm


def with_header(
    circuit: Circuit, inputs: Sequence[str] | None = None, layout_lines: str = ""
) -> Circuit:
    """Registers `q` and `c`. Given `inputs`, the names of its symbols, it is version 3.

    Only that version has a global phase.
    """
    bits = max((bit + 1 for op in circuit.operations for bit in op.clbits), default=0)
    lines = ["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{circuit.width}];"]
    if inputs is not None:
        lines = ["OPENQASM 3.0;", 'include "stdgates.inc";']
        lines += [*(f"input float[64] {name};" for name in inputs), f"qubit[{circuit.width}] q;"]
    lines += [f"creg c[{bits}];"] * bool(bits)
    return replace(circuit, origin=parse_qasm(layout_lines + "\n".join(lines)).origin)
