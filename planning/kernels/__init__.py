"""What the families of kernels share.

    compiling        `@kernel`, `@inner` and `@inlined`
    numba_internals  every use of what Numba does not document, each with its fallback
    cache            where compiled kernels are kept, and whether they are intact
    arrays           the types of kernel parameters: arrays by element type, and records
    pins             the tape of a circuit
    segments, moves, goals, rounds: what the annealers of its windows have in common
    bits, hashing, randomness, heap, steiner_table, steiner_tree

The names below load on first use, so that `cache` and `steiner_tree` can be had without Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["inlined", "inner", "kernel", "lowest_bit", "popcount", "random_below", "scramble"]

if TYPE_CHECKING:
    from planning.kernels.bits import lowest_bit, popcount
    from planning.kernels.compiling import inlined, inner, kernel
    from planning.kernels.hashing import scramble
    from planning.kernels.randomness import random_below
else:

    def __getattr__(name: str) -> object:
        if name in __all__:
            for module in ("compiling", "bits", "hashing", "randomness"):
                if found := getattr(import_module(f"{__name__}.{module}"), name, None):
                    return found
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
