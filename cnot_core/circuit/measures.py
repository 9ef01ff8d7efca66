"""How large a circuit is."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from cnot_core.circuit.gates import is_t_gate
from cnot_core.circuit.operations import Kind, Operation, flattened
from cnot_core.circuit.terms import as_ladders


@dataclass(frozen=True)
class Measures:
    """A swap is 3 CNOTs, a branch or loop body counts once, and a definition not at all.

    A rotation counts as the ladders that `as_ladders` makes of it.
    """

    cnots: int
    cnot_depth: int
    depth: int
    t_count: int
    t_depth: int

    def is_deeper_than(self, other: "Measures") -> bool:
        """In depth or in T-depth: what `keep_depth` forbids."""
        return self.depth > other.depth or self.t_depth > other.t_depth


@dataclass(frozen=True)
class CompiledMeasures(Measures):
    """In a basis other than cx, the CNOTs do not tell the cost."""

    two_qubit_gates: int
    two_qubit_depth: int
    distinct_layers: int  # of two-qubit gates


def cnot_depth(cnots: Iterable[tuple[int, ...]]) -> int:
    """Layers of the CNOTs alone: other gates neither add to it nor hold wires together."""
    level: dict[int, int] = defaultdict(int)
    for control, target in cnots:
        a, b = level[control], level[target]
        level[control] = level[target] = (a if a > b else b) + 1
    return max(level.values(), default=0)


class TwoQubitGates(NamedTuple):
    total: int
    depth: int  # in those gates alone


def two_qubit_gates(operations: Iterable[Operation]) -> TwoQubitGates:
    """A swap is 3, a Pauli rotation its ladders, and a body counts once. Wider gates do not."""
    gates = (Kind.CNOT, Kind.STANDARD, Kind.CUSTOM)
    parts = flattened(as_ladders(operations))
    pairs = [op.qubits for op in parts if len(op.qubits) == 2 and op.kind in gates]
    return TwoQubitGates(len(pairs), cnot_depth(pairs))


def measure(operations: Iterable[Operation]) -> Measures:
    cnots = t_count = 0
    cnot_level: dict[int, int] = defaultdict(int)
    level: dict[int, int] = defaultdict(int)  # classical wire c has the key ~c
    t_level: dict[int, int] = defaultdict(int)
    cnot, standard = Kind.CNOT, Kind.STANDARD
    for operation in flattened(operations):
        kind, wires = operation.kind, operation.qubits
        if kind is cnot:
            cnots += 1
            a, b = cnot_level[wires[0]], cnot_level[wires[1]]
            cnot_level[wires[0]] = cnot_level[wires[1]] = (a if a > b else b) + 1
        is_t = kind is standard and is_t_gate(operation)
        t_count += is_t
        # The first two cases are short cuts of the last, for nearly all of a long circuit.
        if kind is cnot and not operation.clbits:
            control, target = wires
            a, b = level[control], level[target]
            level[control] = level[target] = (a if a > b else b) + 1
            a, b = t_level[control], t_level[target]
            t_level[control] = t_level[target] = a if a > b else b
        elif kind is standard and len(wires) == 1 and not operation.clbits:
            level[wires[0]] += 1
            t_level[wires[0]] += is_t
        elif kind is Kind.ROTATION:
            cnots += 2 * len(wires) - 2
            t_count += (is_t := (operation.params[0].eighths() or 0) % 2 == 1)
            t_level.update(dict.fromkeys(wires, max([t_level[wire] for wire in wires]) + is_t))
            _climb(level, wires, [letter != "z" for letter in operation.name], 1)
            _climb(cnot_level, wires, [False] * len(wires), 0)
        elif wires := (*wires, *(~clbit for clbit in operation.clbits)):
            end = max([level[wire] for wire in wires]) + (kind is not Kind.BARRIER)
            t_end = max([t_level[wire] for wire in wires]) + is_t
            for wire in wires:
                level[wire], t_level[wire] = end, t_end
    layers, depth, t_depth = (max(of.values(), default=0) for of in (cnot_level, level, t_level))
    return Measures(cnots, layers, depth, t_count, t_depth)


def _climb(level: dict[int, int], wires: tuple[int, ...], turned: list[bool], middle: int) -> None:
    """Up a ladder, through `middle` layers, and down. A `turned` wire has a gate on each side."""
    top = level[wires[0]] + turned[0]
    for wire, turn in zip(wires[1:], turned[1:], strict=True):
        top = max(top, level[wire] + turn) + 1
    for rung, (wire, turn) in enumerate(zip(wires, turned, strict=True)):
        level[wire] = top + middle + len(wires) - (rung or 1) + turn
