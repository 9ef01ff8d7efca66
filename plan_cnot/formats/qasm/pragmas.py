"""Pragmas: Braket's results and matrices, and those that say nothing of the circuit."""

import re

from cnot_core.circuit.operations import Kind, Need, Operation
from cnot_core.errors import InputError
from plan_cnot.formats.qasm.gate_table import placed
from plan_cnot.formats.qasm.interface import Interface, Readout
from plan_cnot.formats.qasm.scope import REFERENCE, Scope
from plan_cnot.formats.qasm.template import Template
from plan_cnot.formats.qasm.text import quoted, tokens

_BRAKET = re.compile(r"#?\s*+pragma\s++braket\s++(result\s++\w++|unitary\b)")


def read_pragma(
    line: str, scope: Scope, interface: Interface, *, follows_gates: bool
) -> list[Operation] | None:
    """Its operations, or None if it belongs in the header."""
    words = tokens(line)
    if "pragma" not in words[:2]:
        raise InputError(f"cannot read {quoted(line)}: a comment starts with //")
    if braket := _BRAKET.match(line):
        pieces, qubits = _around_qubits(line.rstrip(), braket.end(), scope)
        if braket[1] == "unitary":
            return [_unitary(pieces, qubits)]
        of_all = not qubits or "all" in words
        interface.readouts.append(Readout(pieces, qubits, of_all))
        return []
    # Any other is kept only if it cannot be about a qubit, or a place, that may move.
    if follows_gates or "verbatim" in words or any(word in scope.qubits for word in words):
        raise InputError(f"a pragma about qubits or gates is not supported: {quoted(line)}")
    interface.pragmas.append(words[words.index("pragma") :])
    return None


def _around_qubits(line: str, start: int, scope: Scope) -> tuple[tuple[str, ...], tuple[int, ...]]:
    """The qubits named from `start` on, and the text before, between and after them."""
    pieces: list[str] = []
    qubits: list[int] = []
    position = 0
    for match in REFERENCE.finditer(line, start):
        is_observable = line.startswith("(", match.end())
        if match[1] in scope.qubits and not is_observable:
            if not (wires := scope.qubit_operand(match[0]).numbers):
                raise InputError(f"{quoted(match[0])} holds no qubit")
            pieces += [line[position : match.start()], *[", "] * (len(wires) - 1)]
            qubits += wires
            position = match.end()
        elif match[0] != match[1]:
            raise InputError(f"{quoted(match[1])} is not a declared quantum register")
    return (*pieces, line[position:]), tuple(qubits)


def _unitary(pieces: tuple[str, ...], qubits: tuple[int, ...]) -> Operation:
    if not qubits:
        raise InputError("the unitary pragma names no qubit")
    parts: list[str | int] = [pieces[0]]
    for piece in pieces[1:]:
        parts += [0, piece]
    source = Template(tuple(parts), tuple(tuple(tokens(piece)) for piece in pieces))
    needs = (Need.BOTH,) * len(qubits)
    return placed(Operation(Kind.OTHER, "unitary", (), needs, source=source), qubits)
