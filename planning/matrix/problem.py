"""A task, with the forms of it that the methods share.

The searches take gates off both ends of the unknown circuit until a permutation is left. They
keep four views of what is left, a matrix M: M⁻¹, Mᵀ, M and M⁻ᵀ, in that order. Taking cx(c, t) off
side s (0 is the start, 1 the end) adds row c to row t in view 2s, and row t to row c in view
2s + 1. View 3 - v is the transpose of view v.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cnot_core import gf2
from cnot_core.task import MatrixTask
from planning.matrix.draft import Array

WORD = 64


def packed(rows: Sequence[int], size: int) -> Array:
    """Bit j of a row becomes bit j % 64 of its word j // 64."""
    words = -(-size // WORD)
    data = b"".join([row.to_bytes(8 * words, "little") for row in rows])
    return np.frombuffer(data, "<i8").astype(np.int64).reshape(len(rows), words)


def unpacked(words: Array) -> gf2.Matrix:
    return tuple(int.from_bytes(row.tobytes(), "little") for row in words.astype("<i8"))


def bit_array(rows: Sequence[int]) -> Array:
    """A square matrix with a byte for each entry."""
    data = packed(rows, len(rows)).astype("<i8").view(np.uint8)
    return np.unpackbits(data, axis=1, count=len(rows), bitorder="little")


class Problem:
    def __init__(self, task: MatrixTask) -> None:
        self.task = task
        self.size = task.size
        self.by_depth = task.metric.by_depth
        # Under W+R nobody knows which wires the last gates are on until the layout is chosen.
        self.sides = 1 if task.permute and task.coupling else 2
        self.swaps_are_free = task.permute and not task.coupling

    @property
    def needs_gates(self) -> bool:
        if self.task.permute:
            return any(row & row - 1 for row in self.task.rows)
        return self.task.rows != gf2.identity(self.size)

    @cached_property
    def inverse(self) -> gf2.Matrix:
        return gf2.inverse(self.task.rows)

    @cached_property
    def views(self) -> Array:
        """Indexed by view, row and word."""
        rows = self.task.rows
        stacked = (*self.inverse, *gf2.transpose(rows), *rows, *gf2.transpose(self.inverse))
        return packed(stacked, self.size).reshape(4, self.size, -1)
