"""Seeded random numbers inside kernels (SplitMix64)."""

from typing import TypeAlias

import numpy as np

from planning.kernels.arrays import Int64Array
from planning.kernels.compiling import inner
from planning.kernels.hashing import scramble

RandomState: TypeAlias = Int64Array  # one entry, which starts as the seed


@inner
def random_below(random: RandomState, limit: int) -> int:
    """A number in range(limit), for a limit of at most 2^32."""
    random[0] = np.int64(np.uint64(random[0]) + np.uint64(0x9E3779B97F4A7C15))
    return ((scramble(random[0]) & 0x7FFFFFFF) * limit) >> 31


@inner
def uniform(random: RandomState, low: float, high: float) -> float:
    return low + (high - low) * random_below(random, 1 << 24) / (1 << 24)
