"""Reads back the plainest OpenQASM 2, as written for a matrix, much faster than a full reader."""

import re

from cnot_core.circuit.operations import Circuit, cnot

_PLAIN = re.compile(
    r'(?://[ io0-9]*\n)*+OPENQASM 2\.0;\ninclude "qelib1\.inc";\nqreg q\[([0-9]+)\];\n'
    r"((?:cx q\[[0-9]+\],q\[[0-9]+\];\n)*+)"
)


def plain_cnot_circuit(text: str) -> Circuit | None:
    """None if the text holds anything else. Operands are not checked."""
    if not (match := _PLAIN.fullmatch(text)):
        return None
    wires = list(map(int, re.findall("[0-9]+", match[2])))
    return Circuit(int(match[1]), tuple(map(cnot, wires[::2], wires[1::2])))
