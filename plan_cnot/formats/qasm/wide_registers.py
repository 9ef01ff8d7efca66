"""Keeps a use of a whole wide register as cheap as the few of its bits that matter.

Such a use is first read as one negative stand-in. Once the file is read, it becomes the register's
first wire and those that something else names. No order can depend on the others.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence

from cnot_core.circuit.operations import Operation

_WIDE = 64


class WideRegisters:
    def __init__(self) -> None:
        self._spans: list[range] = []
        self._stand_ins: dict[int, tuple[int, Sequence[int]]] = {}  # by id, so each is kept alive

    def abridged(self, wires: Sequence[int]) -> Sequence[int]:
        if len(wires) <= _WIDE:
            return wires
        if id(wires) not in self._stand_ins:
            ends = (wires[0], wires[-1]) if isinstance(wires, range) else wires
            self._stand_ins[id(wires)] = ~len(self._spans), wires
            self._spans.append(range(min(ends), max(ends) + 1))
        return self._stand_ins[id(wires)][:1]

    def include(self, wires: Iterable[int], wire: int) -> bool:
        return any(wire in self._spans[~one] if one < 0 else wire == one for one in wires)

    def resolved(self, operations: list[Operation]) -> list[Operation]:
        """With real wires for the stand-ins."""
        if not self._spans:
            return operations
        distinct = {wire for op in operations for wire in op.clbits if wire >= 0}
        # Of two spans that overlap, one holds the start of the other.
        named = sorted(distinct.union(span.start for span in self._spans))
        known: dict[tuple[int, ...], tuple[int, ...]] = {}

        def real(wire: int) -> list[int]:
            span = self._spans[~wire] if wire < 0 else range(wire, wire + 1)
            return named[bisect_left(named, span.start) : bisect_left(named, span.stop)]

        def resolve(op: Operation) -> Operation:
            if min(op.clbits, default=0) >= 0:
                return op
            if op.clbits not in known:
                known[op.clbits] = tuple(sorted({w for wire in op.clbits for w in real(wire)}))
            return op._replace(clbits=known[op.clbits], body=tuple(map(resolve, op.body)))

        return list(map(resolve, operations))
