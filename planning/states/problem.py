"""What must be disentangled, and where."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cnot_core.coupling import Coupling
from cnot_core.pauli import Pauli
from planning.kernels.arrays import Int32Array, Int64Array
from planning.states.rows import Letters


@dataclass(frozen=True, eq=False)
class Problem:
    """A plan is moves after which the stabilisers and each pair are single letters."""

    letters: Letters  # independent stabilisers, and then the Z and X of each unknown input
    stabilisers: int
    homes: Int64Array  # by row: the wire on which it must end, or -1
    coupling: Coupling | None

    @property
    def wires(self) -> int:
        return self.letters.shape[1]

    @cached_property
    def neighbours(self) -> Int32Array:
        """[wire], filled up with -1."""
        lists = self.coupling.neighbours if self.coupling else ()
        table = np.full((len(lists), max(map(len, lists), default=0)), -1, np.int32)
        for wire, others in enumerate(lists):
            table[wire, : len(others)] = others
        return table

    @cached_property
    def distances(self) -> Int64Array:
        """[wire, wire] on a graph; the number of wires where there is no path."""
        lists = self.coupling.neighbours if self.coupling else ()
        table = np.full((len(lists), len(lists)), self.wires, np.int64)
        for start in range(len(lists)):
            found, queue = {start: 0}, [start]
            for wire in queue:
                for other in lists[wire]:
                    if other not in found:
                        found[other] = found[wire] + 1
                        queue.append(other)
            table[start, queue] = list(found.values())
        return table


def problem_of(
    outputs: Sequence[tuple[Pauli, Pauli]],
    zero: Collection[int],
    coupling: Coupling | None,
    *,
    moves_outputs: bool,
) -> Problem:
    """`outputs` are each wire's last Z and X, written at the input."""
    wires = len(outputs)

    def bits(numbers: list[int]) -> Letters:
        data = b"".join(number.to_bytes(wires // 8 + 1, "little") for number in numbers)
        table = np.frombuffer(data, np.uint8).reshape(wires, wires // 8 + 1)
        return np.unpackbits(table, axis=1, count=wires, bitorder="little").T

    # An input's Pauli ends with an X bit on a wire if it anticommutes with that wire's Z.
    of_z = bits([x.x for _, x in outputs]) | bits([z.x for z, _ in outputs]) << 1
    of_x = bits([x.z for _, x in outputs]) | bits([z.z for z, _ in outputs]) << 1
    known, unknown = sorted(zero), [wire for wire in range(wires) if wire not in zero]
    pairs = np.stack([of_z[unknown], of_x[unknown]], axis=1).reshape(-1, wires)
    homes = [-1] * len(known) + [-1 if moves_outputs else w for w in unknown for _ in "zx"]
    return Problem(np.concatenate([of_z[known], pairs]), len(known), np.array(homes), coupling)
