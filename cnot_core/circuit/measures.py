"""How large a circuit is."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from cnot_core.circuit.gates import is_t_gate
from cnot_core.circuit.operations import Kind, Operation, flattened


@dataclass(frozen=True)
class Measures:
    """A swap is 3 CNOTs, a branch or loop body counts once, and a definition not at all."""

    cnots: int
    cnot_depth: int
    depth: int
    t_count: int
    t_depth: int

    def is_deeper_than(self, other: "Measures") -> bool:
        """In depth or in T-depth: what `keep_depth` forbids."""
        return self.depth > other.depth or self.t_depth > other.t_depth


def cnot_depth(cnots: Iterable[tuple[int, ...]]) -> int:
    """Layers of the CNOTs alone: other gates neither add to it nor hold wires together."""
    level: dict[int, int] = defaultdict(int)
    for control, target in cnots:
        level[control] = level[target] = max(level[control], level[target]) + 1
    return max(level.values(), default=0)


def measure(operations: Iterable[Operation]) -> Measures:
    cnots, t_count = [], 0
    level: dict[int, int] = defaultdict(int)  # classical wire c has the key ~c
    t_level: dict[int, int] = defaultdict(int)
    for operation in flattened(operations):
        if operation.kind is Kind.CNOT:
            cnots.append(operation.qubits)
        is_t = is_t_gate(operation)
        t_count += is_t
        wires = [*operation.qubits, *(~clbit for clbit in operation.clbits)]
        if not wires:
            continue
        end = max([level[wire] for wire in wires]) + (operation.kind is not Kind.BARRIER)
        t_end = max([t_level[wire] for wire in wires]) + is_t
        for wire in wires:
            level[wire], t_level[wire] = end, t_end
    depth, t_depth = (max(levels.values(), default=0) for levels in (level, t_level))
    return Measures(len(cnots), cnot_depth(cnots), depth, t_count, t_depth)
