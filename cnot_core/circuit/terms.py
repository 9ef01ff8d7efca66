"""Rotations about Pauli strings, as operations and as the textbook circuit."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Kind, Need, Operation, cnot
from cnot_core.pauli.letters import NAMES

_LETTERS = NAMES.lower()
_NEEDS = {int(need): need for need in Need}
_ONTO_Z = {"x": ("h", "h"), "y": ("sx", "sxdg")}  # the gate that takes a letter to Z, and back


def rotation(factors: Iterable[tuple[int, int]], angle: Angle, line: int = 0) -> Operation:
    """exp(-i·angle/2·P), where P has one (wire, letter) or more."""
    wires, letters = zip(*factors, strict=True)
    name = "".join([_LETTERS[letter] for letter in letters])
    needs = tuple([_NEEDS[letter] for letter in letters])
    return Operation(Kind.ROTATION, name, wires, needs, (angle,), line=line)


def factors_of(operation: Operation) -> list[tuple[int, int]]:
    """A rotation's (wire, letter) pairs."""
    return list(zip(operation.qubits, map(_LETTERS.index, operation.name), strict=True))


def as_ladders(operations: Iterable[Operation]) -> Iterator[Operation]:
    """The operations, with each rotation as an rz between two ladders of CNOTs."""
    for operation in operations:
        if operation.kind is not Kind.ROTATION:
            yield operation
            continue
        wires = operation.qubits
        turns = [(_ONTO_Z[p], w) for p, w in zip(operation.name, wires, strict=True) if p != "z"]
        ladder = [cnot(a, b) for a, b in pairwise(wires)]
        yield from (gate(names[0], wire) for names, wire in turns)
        yield from (*ladder, gate("rz", wires[-1], params=operation.params), *ladder[::-1])
        yield from (gate(names[1], wire) for names, wire in turns)
