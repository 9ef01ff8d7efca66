"""Arithmetic on hashes, which are held as int64.

Numba tells LLVM that signed +, - and * never overflow, and LLVM may rewrite code on the strength of
that. So whatever can wrap round goes through these functions, which work in uint64.
"""

import numpy as np

from planning.kernels.arrays import Int64Array
from planning.kernels.bits import lowest_bit
from planning.kernels.compiling import inner


@inner
def wrapping_add(a: int, b: int) -> int:
    return np.int64(np.uint64(a) + np.uint64(b))  # type: ignore[return-value]


@inner
def wrapping_multiply(a: int, b: int) -> int:
    return np.int64(np.uint64(a) * np.uint64(b))  # type: ignore[return-value]


@inner
def scramble(value: int) -> int:
    """A well-mixed int64 for each int64 (the SplitMix64 finalizer)."""
    mixed = np.uint64(value)
    mixed = (mixed ^ mixed >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ mixed >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.int64(mixed ^ mixed >> np.uint64(31))  # type: ignore[return-value]


@inner
def is_new(seen: Int64Array, beam_width: int, key: int) -> bool:
    """Whether a beam meets a state for the first time. `seen` has a power of two of entries.

    A new key overwrites an old one, so none is ever cleared. A narrow beam uses only the first
    entries, which then stay in the processor's cache.
    """
    at = key >> 20 & min(len(seen), 512 << lowest_bit(beam_width)) - 1
    new = seen[at] != key
    seen[at] = key
    return new
