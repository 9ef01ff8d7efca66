"""A coupling graph: the ordered pairs of wires on which a CNOT may act."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self


@dataclass(frozen=True)
class Coupling:
    """Wires 0 to size - 1, and (control, target) arcs. A two-way edge is two arcs."""

    size: int
    arcs: frozenset[tuple[int, int]]

    @classmethod
    def from_edges(
        cls, edges: Iterable[tuple[int, int]], *, directed: bool = False, size: int = 0
    ) -> Self:
        """`size` is a least size, for wires that no edge names."""
        arcs = set(edges)
        if not directed:
            arcs |= {(b, a) for a, b in arcs}
        return cls(max([size, *(max(arc) + 1 for arc in arcs)]), frozenset(arcs))

    @cached_property
    def is_directed(self) -> bool:
        return any((b, a) not in self.arcs for a, b in self.arcs)

    @cached_property
    def neighbours(self) -> tuple[tuple[int, ...], ...]:
        """For each wire, those joined to it in either direction."""
        found: list[set[int]] = [set() for _ in range(self.size)]
        for a, b in self.arcs:
            found[a].add(b)
            found[b].add(a)
        return tuple(tuple(sorted(wires)) for wires in found)

    def two_way(self) -> "Coupling":
        return Coupling.from_edges(self.arcs, size=self.size)

    def restricted_to(self, wires: Sequence[int]) -> "Coupling":
        """The graph induced on `wires`, in which `wires[i]` is called i."""
        local = {wire: i for i, wire in enumerate(wires)}
        arcs = frozenset(
            (local[a], local[b])
            for a in wires
            for b in self.neighbours[a]
            if b in local and (a, b) in self.arcs
        )
        return Coupling(len(wires), arcs)
