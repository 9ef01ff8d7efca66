"""Bounds on the count that hold on any graph, and with any number of spare wires.

Each is a quantity that is 0 at the goal and that one CNOT changes by at most 1.
"""

from collections.abc import Iterable
from functools import cached_property

from cnot_core.gf2 import Matrix, inverse, rank, transpose

_WIDEST_INVERTED = 512  # inverting more wires than this is no longer instant


class Structure:
    """What the bounds read off one matrix."""

    def __init__(self, rows: Matrix, permute: bool) -> None:
        self.rows, self.permute = rows, permute

    @cached_property
    def groups(self) -> list[int]:
        """Sets of wires, as bits, that any circuit must join by CNOTs."""
        if self.permute:
            return _merged(self.rows)
        return _merged(row | 1 << wire for wire, row in enumerate(self.rows))

    @cached_property
    def duals(self) -> Matrix | None:
        """The rows of the inverse's transpose, unless they take too long."""
        return transpose(inverse(self.rows)) if len(self.rows) <= _WIDEST_INVERTED else None

    @cached_property
    def views(self) -> list[Matrix]:
        """The rows and the columns, of the matrix and of its inverse; if wide, just its rows."""
        if self.duals is None:
            return [self.rows]
        return [self.rows, self.duals, transpose(self.rows), transpose(self.duals)]

    @cached_property
    def link_bound(self) -> int:
        """The CNOTs that join the groups, plus others that those cannot stand in for.

        A circuit that joins k groups more than it must costs at least 2k more than this.
        After Bu, Fan and Joo, arXiv 2408.07898.
        """
        links = len(self.rows) - len(self.groups)
        overlap = [z & x for z, x in zip(self.rows, self.duals or (), strict=False)]
        if self.permute:
            return links + _rank_from_any_permutation(overlap)
        cuts = len(_merged(self.rows)) - len(self.groups)
        middles = rank(row ^ 1 << wire for wire, row in enumerate(overlap))
        return links + max(cuts + middles, *map(_diagonal_zeros, (self.rows, self.duals or ())))

    @cached_property
    def changed_wires(self) -> int:
        """A CNOT changes one row; a wire that is never a control keeps its column."""
        if self.permute:
            return max(sum(row.bit_count() > 1 for row in view) for view in self.views)
        return max(sum(row != 1 << wire for wire, row in enumerate(view)) for view in self.views)


def _merged(sets: Iterable[int]) -> list[int]:
    """The unions of the sets that overlap."""
    parts: list[int] = []
    seen = 0
    for members in sets:
        if members & seen:
            members |= sum(part for part in parts if part & members)
            parts = [part for part in parts if not part & members]
        parts.append(members)
        seen |= members
    return parts


def _diagonal_zeros(rows: Matrix) -> int:
    return sum(not row >> wire & 1 for wire, row in enumerate(rows))


def _rank_from_any_permutation(rows: list[int]) -> int:
    """At most the rank of `rows` + P, whichever permutation matrix P is."""
    # At rank 1, all rows that are not unit vectors are one vector plus different unit vectors.
    heavy = [row for row in rows if row.bit_count() > 1]
    beyond_one = any((row ^ heavy[0]).bit_count() != 2 for row in heavy[1:])
    return max(len(rows) - rank(rows), bool(heavy) + beyond_one)
