"""What every entangler would do to a sum of costs over many Paulis, found all at once.

C(P, Q) on wires a and b adds or removes at most one letter of a Pauli. It does so on wire a if the
letter on b anticommutes with Q, and that on a is P or none. So for each Pauli there is one vector
of what toggling each wire would change, with a lane for each (a, P), and that vector is added to a
row for each letter (b, q) that the Pauli has. The time goes with its weight, not with the edges.

              wire a = 0      wire a = 1
    row     ·  Z  X  Y      ·  Z  X  Y     …      ← P
    (b, ·)
    (b, Z)  the sum over all Paulis with Z on b
    (b, X)
    (b, Y)

`fold` then makes row (b, Q) the sum of the two rows that anticommute with Q. An entangler changes
the total by what it does on a, in row (b, Q), plus what it does on b, in row (a, P).
"""

import numpy as np

from planning.kernels import inner
from planning.pauli.lanes import Lanes, load, load_square, store, transposed

# In a square of changes, lane 4·Q + P is C(P, Q). These are the nine in which both are letters.
ENTANGLER_LANES = 0xEEE0

# For the bits of eight wires, the mask of their lanes.
LANES_OF = np.array([sum(15 << 4 * w for w in range(8) if bits >> w & 1) for bits in range(256)])
_WITH_Z, _WITH_X = 0xAAAAAAAA, 0xCCCCCCCC  # the lanes whose P has that bit


@inner
def toggling_lanes(z: int, x: int) -> int:
    """The lanes (a, P) in which wire a has the letter P or none. Reads the low eight wires."""
    has_z, has_x = LANES_OF[z & 255], LANES_OF[x & 255]
    return ~((has_z ^ _WITH_Z | has_x ^ _WITH_X) & (has_z | has_x))


@inner
def fold(rows: np.ndarray, at: int, stride: int) -> None:
    """For the 64 bytes from `at`, which is in the first of a wire's four rows."""
    z, x, y = load(rows, at + stride), load(rows, at + 2 * stride), load(rows, at + 3 * stride)
    store(rows, at + stride, x + y)
    store(rows, at + 2 * stride, z + y)
    store(rows, at + 3 * stride, z + x)


@inner
def changes_on(rows: np.ndarray, a: int, b: int, stride: int) -> Lanes:
    """The square of changes for one pair, from folded rows."""
    on_a = load_square(rows, 4 * (b * stride + a), stride)
    return on_a + transposed(load_square(rows, 4 * (a * stride + b), stride))
