"""How hot loops are compiled, and the bit tricks that they share.

Kernels run without Numba's allocator: Python makes every array and passes it in. That leaves no
reference counting in the loops, and compiles several times as fast. Views and slices are fine;
`np.zeros`, array expressions and slice assignment from an array are not.
"""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.extending import intrinsic

from planning.kernel_cache import cache_folder

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_config_lock = threading.Lock()


def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep it on disk where there is room."""
    folder = cache_folder(family=function.__module__.split(".")[1])
    if folder is None:
        return numba.njit(**_OPTIONS)(function)
    # Numba reads its global setting only while decorating, so other users of it are unaffected.
    with _config_lock:
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            return numba.njit(cache=True, **_OPTIONS)(function)
        finally:
            numba.config.CACHE_DIR = theirs


def inner(function: F) -> F:
    """Compile a function that only kernels call. Calling it from Python crashes."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


@intrinsic
def popcount(context: Any, word: Any) -> Any:
    """The number of set bits, as an int64."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.cast(builder, builder.ctpop(arguments[0]), word, numba.int64)

    return numba.int64(word), build


@intrinsic
def lowest_bit(context: Any, word: Any) -> Any:
    """The position of the lowest set bit, as an int64; the word's width if there is none."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        count = builder.cttz(arguments[0], context.get_constant(numba.boolean, False))
        return context.cast(builder, count, word, numba.int64)

    return numba.int64(word), build


@inner
def scramble(value: int) -> int:
    """A well-mixed int64 for each int64 (the SplitMix64 finalizer)."""
    value = (value ^ (value >> 30) & 0x3FFFFFFFF) * -0x40A7B892E31B1A47
    value = (value ^ (value >> 27) & 0x1FFFFFFFFF) * -0x6B2FB644ECCEEE15
    return value ^ (value >> 31) & 0x1FFFFFFFF


@inner
def random_below(state: Any, limit: int) -> int:
    """A number in range(limit), from the generator whose state is the int64 array's one entry."""
    state[0] += -0x61C8864680B583EB
    return ((scramble(state[0]) & 0x7FFFFFFF) * limit) >> 31
