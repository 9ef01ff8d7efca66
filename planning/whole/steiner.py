"""What it costs to gather a vector onto one wire.

A CNOT flips one coordinate next to another that is set. So a vector of weight w whose smallest
Steiner tree has s wires takes 2s - 1 - w CNOTs: one to fill each gap, one to clear each wire but
the last. A table holds 2s - 1 for every set of a window's wires.
"""

from typing import Any

import numpy as np

from planning.kernels import inner, lowest_bit, popcount
from planning.whole.window import MAX_WIRES, Z_HALF

_UNCONNECTED = 2 * MAX_WIRES - 1
ALL_TO_ALL_TABLE = np.maximum(2 * np.bitwise_count(np.arange(1 << MAX_WIRES)), 1) - 1


@inner
def fill_table(table: Any, window: Any) -> None:
    sets = 1 << window.size
    table[:sets] = _UNCONNECTED
    for wire in range(window.size):
        table[1 << wire] = 1
    for wires in range(1, sets):
        if table[wires] < _UNCONNECTED:
            border, rest = 0, wires
            while rest:
                border |= window.targets[lowest_bit(rest)] | window.controls[lowest_bit(rest)]
                rest &= rest - 1
            border &= ~wires
            while border:
                table[wires | border & -border] = table[wires] + 2
                border &= border - 1
    # Any other set costs what its cheapest connected superset does.
    for wire in range(window.size):
        step = 1 << wire
        for block in range(0, sets, 2 * step):
            without, with_wire = table[block : block + step], table[block + step :]
            for i in range(step):
                without[i] = min(without[i], with_wire[i])
    table[0] = 0


@inner
def slot_cost(table: Any, vector: int, home: int) -> int:
    """CNOTs to satisfy the slot's z alone, plus those for its x."""
    reach = np.uint32(vector | home)
    z, x = np.uint32(reach & Z_HALF), np.uint32(reach >> 16)
    return np.int64(table[z]) + np.int64(table[x]) - popcount(vector)


@inner
def gap_cost(table: Any, vectors: int) -> int:
    """Twice the number of wires that are missing to connect all that these slots involve."""
    wires = (vectors | vectors >> 16) & Z_HALF
    return np.int64(table[wires]) + 1 - 2 * popcount(wires)
