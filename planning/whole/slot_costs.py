"""What it costs to gather a slot's vectors onto one wire, by the window's Steiner table."""

import numpy as np

from planning.kernels import inner, popcount
from planning.kernels.steiner_table import SteinerTable
from planning.whole.window import Z_HALF


@inner
def slot_cost(table: SteinerTable, vector: int, home: int) -> int:
    """CNOTs to satisfy the slot's z alone, plus those for its x."""
    reach = np.uint32(vector | home)
    z, x = np.uint32(reach & Z_HALF), np.uint32(reach >> 16)
    return int(np.int64(table[z]) + np.int64(table[x])) - popcount(vector)


@inner
def gap_cost(table: SteinerTable, vectors: int) -> int:
    """Twice the number of wires that are missing to connect all that these slots involve."""
    wires = (vectors | vectors >> 16) & Z_HALF
    return int(np.int64(table[wires])) + 1 - 2 * popcount(wires)
