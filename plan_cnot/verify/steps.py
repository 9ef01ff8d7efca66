"""Two circuits in common terms: numbers for angles, and identities for opaque operations."""

import math
import random
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator

from problem_gen.circuit.angle import Angle
from problem_gen.circuit.operations import Circuit, Kind, Operation, Origin

UNITARY = (Kind.CNOT, Kind.SWAP, Kind.STANDARD)


class Vocabulary:
    def __init__(self) -> None:
        self._draw = random.Random(0)
        self._symbols: dict[Hashable, float] = {}
        self._identities: dict[Hashable, int] = {}
        self._known: dict[Hashable, int] = {}

    @property
    def has_expressions(self) -> bool:
        """Whether some symbol is more than a name, so that two of them might be related."""
        return any(not str(symbol).isidentifier() for symbol in self._symbols)

    def value(self, angle: Angle) -> float:
        """Each symbol gets a random value: what holds at a random point holds everywhere."""
        total = float(angle.pi % 8) * math.pi + float(angle.radians)
        for symbol, coefficient in angle.symbols:
            if symbol not in self._symbols:
                self._symbols[symbol] = self._draw.uniform(1, 2)
            total += float(coefficient) * self._symbols[symbol]
        return total

    def identity(self, operation: Operation, origin: Origin | None) -> int:
        """Equal for operations that do the same to their operands, whichever file they are in."""
        op = operation
        outline = (op.kind, op.name, op.needs, op.params, op.clbits)
        if op.kind in UNITARY and not op.clbits:
            return self._identities.setdefault(outline, len(self._identities))
        key = (id(origin), outline, op.source, op.body)
        if key not in self._known:
            inside = definition_of(op, origin)
            parts = inside.operations if inside else op.body
            meaning = (outline, op.source, *((p.qubits, self.identity(p, origin)) for p in parts))
            self._known[key] = self._identities.setdefault(meaning, len(self._identities))
        return self._known[key]

    def aligned(self, before: Circuit, after: Circuit) -> tuple[list[Operation], list[Operation]]:
        """Both circuits, with the defined gates unfolded that they do not use equally often."""
        first, second = (
            Counter(self.identity(op, c.origin) for op in c.operations if op.kind is Kind.CUSTOM)
            for c in (before, after)
        )
        shared = {identity for identity, count in first.items() if second[identity] == count}
        return (
            list(self.unfolded(before.operations, before.origin, shared)),
            list(self.unfolded(after.operations, after.origin, shared)),
        )

    def unfolded(
        self, operations: Iterable[Operation], origin: Origin | None, kept: Iterable[int] = ()
    ) -> Iterator[Operation]:
        """Defined gates give way to their definitions, but for the identities `kept`."""
        for op in operations:
            whole = op.kind is not Kind.CUSTOM or self.identity(op, origin) in kept
            if not whole and (inside := definition_of(op, origin)):
                for part in self.unfolded(inside.operations, origin):
                    yield part.relabelled(op.qubits)._replace(line=op.line)
            else:
                yield op


def definition_of(operation: Operation, origin: Origin | None) -> Circuit | None:
    defined = origin is not None and operation.kind is Kind.CUSTOM and not operation.clbits
    return origin.definition(operation) if origin and defined else None


def describe(operation: Operation) -> str:
    """For messages: "cx on qubits 0, 2 (line 7)"."""
    noun = "qubit" if len(operation.qubits) == 1 else "qubits"
    wires = f" on {noun} {', '.join(map(str, operation.qubits[:6]))}" if operation.qubits else ""
    more = ", …" if len(operation.qubits) > 6 else ""
    return operation.name + wires + more + (f" (line {operation.line})" if operation.line else "")
