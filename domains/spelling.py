"""An operation as a PDDL name, such as `g7-measure-z2-c0`.

It gives the position in the circuit, the kind, each qubit behind the letter of its need, and the
classical bits. That is all that planning knows of an operation, and none of the user's text.
"""

from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Kind, Need, Operation, cnot, flattened

_LETTERS = {Need.Z: "z", Need.X: "x", Need.BOTH: "b"}
_NEEDS = {letter: need for need, letter in _LETTERS.items()}
_WORDS = {
    Kind.CNOT: "cnot",
    Kind.MEASURE: "measure",
    Kind.BARRIER: "barrier",
    Kind.CONTROL_FLOW: "block",
    Kind.CUSTOM: "gate",
}
_KINDS = {word: kind for kind, word in _WORDS.items()}
_JOINT = "joint"  # a block in which qubits interact


def kind_word(operation: Operation) -> str:
    if any(len(op.qubits) > 1 and op.kind is not Kind.BARRIER for op in flattened(operation.body)):
        return _JOINT
    return _WORDS.get(operation.kind, "gate")


def spelled(position: int, operation: Operation) -> str:
    operands = zip(operation.needs, operation.qubits, strict=True)
    wires = [f"{_LETTERS[need]}{wire}" for need, wire in operands]
    bits = (f"c{bit}" for bit in operation.clbits)
    return "-".join([f"g{position}", kind_word(operation), *wires, *bits])


def stand_in(name: str) -> tuple[int, Operation]:
    """The position, and an opaque operation that is spelled the same."""
    label, word, *wires = name.split("-")
    qubits = tuple(int(wire[1:]) for wire in wires if wire[0] != "c")
    if word == "cnot":
        return int(label[1:]), cnot(*qubits)
    needs = tuple(_NEEDS[wire[0]] for wire in wires if wire[0] != "c")
    clbits = tuple(int(wire[1:]) for wire in wires if wire[0] == "c")
    return int(label[1:]), opaque(word, label, qubits, needs, clbits)


def opaque(
    word: str, name: str, qubits: tuple[int, ...], needs: tuple[Need, ...], clbits: tuple[int, ...]
) -> Operation:
    """An operation whose `kind_word` is `word`."""
    kind, body = (Kind.CONTROL_FLOW, (gate("cz", 0, 1),)) if word == _JOINT else (_KINDS[word], ())
    return Operation(kind, name, qubits, needs, clbits=clbits, body=body)
