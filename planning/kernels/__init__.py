"""What the families of kernels share.

compiling        `@kernel`, `@inner` and `@inlined`
numba_internals  every use of what Numba does not document, each with what it saves
arrays           the types of kernel parameters: arrays by element type, and records
pins             the tape of a circuit
moves            the kinds of window among which an annealer shares its work
bits, hashing, randomness, heap, steiner_table
"""

from planning.kernels.bits import lowest_bit, popcount
from planning.kernels.compiling import inlined, inner, kernel
from planning.kernels.hashing import scramble
from planning.kernels.randomness import random_below

__all__ = ["inlined", "inner", "kernel", "lowest_bit", "popcount", "random_below", "scramble"]
