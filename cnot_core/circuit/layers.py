"""The distinct layers of a circuit, each of whose noise error mitigation has to learn."""

from collections import defaultdict
from collections.abc import Iterable

from cnot_core.circuit.operations import Kind, Operation, flattened
from cnot_core.circuit.terms import as_ladders

_GATES = (Kind.CNOT, Kind.STANDARD, Kind.CUSTOM)


def distinct_layers(operations: Iterable[Operation]) -> int:
    """Each two-qubit gate is as early as it can be, and layers on the same pairs are one."""
    level: dict[int, int] = defaultdict(int)
    layers: dict[int, set[tuple[int, int]]] = defaultdict(set)
    barrier = Kind.BARRIER
    for kind, _, wires, *_ in flattened(as_ladders(op for op in operations if op.qubits[1:])):
        if kind is barrier:
            level.update(dict.fromkeys(wires, max(level[wire] for wire in wires)))
        elif len(wires) == 2 and kind in _GATES:
            a, b = wires
            level[a] = level[b] = at = max(level[a], level[b]) + 1
            layers[at].add((a, b) if a < b else (b, a))
    return len(set(map(frozenset, layers.values())))
