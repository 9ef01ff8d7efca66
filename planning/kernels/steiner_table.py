"""The size of the least Steiner tree for every set of a few wires.

A CNOT flips one coordinate next to another that is set. So a vector of weight w whose least tree
has s wires takes 2s - 1 - w CNOTs to gather onto one wire: one to fill each gap, and one to clear
each wire but the last. The table therefore holds 2s - 1, and 0 for the empty set.
"""

from typing import TypeAlias

import numpy as np

from planning.kernels.arrays import Int64Array, UInt8Array
from planning.kernels.bits import lowest_bit
from planning.kernels.compiling import inner

SteinerTable: TypeAlias = UInt8Array  # [set of wires, as bits]


def all_to_all_table(wires: int) -> SteinerTable:
    return np.maximum(2 * np.bitwise_count(np.arange(1 << wires)), 1) - 1


@inner
def fill_steiner_table(table: SteinerTable, neighbours: Int64Array, most_wires: int) -> None:
    """`neighbours` has, for each wire, the set of those that an edge joins to it.

    A set that no tree joins counts as a tree of `most_wires`, which is at least `len(neighbours)`.
    """
    sets, unconnected = 1 << len(neighbours), 2 * most_wires - 1
    table[:sets] = unconnected
    for wire in range(len(neighbours)):
        table[1 << wire] = 1
    for wires in range(1, sets):
        if table[wires] < unconnected:
            border, rest = 0, wires
            while rest:
                border |= neighbours[lowest_bit(rest)]
                rest &= rest - 1
            border &= ~wires
            while border:
                table[wires | border & -border] = table[wires] + 2
                border &= border - 1
    # Any other set costs what its cheapest connected superset does.
    for wire in range(len(neighbours)):
        step = 1 << wire
        for block in range(0, sets, 2 * step):
            without, with_wire = table[block : block + step], table[block + step :]
            for i in range(step):
                without[i] = min(without[i], with_wire[i])
    table[0] = 0


@inner
def gaining_wires(table: SteinerTable, size: int, reach: int) -> int:
    """Those whose toggling lowers a set's cost: the leaves of a least tree, and the gaps in one."""
    gaining = 0
    for wire in range(size):
        gaining |= (table[reach ^ 1 << wire] + (reach >> wire & 1) <= table[reach]) << wire
    return gaining
