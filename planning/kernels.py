"""How hot loops are compiled, and the bit tricks that they share.

Kernels run without Numba's allocator: Python makes every array and passes it in. That leaves no
reference counting in the loops, and compiles several times as fast. Views and slices are fine;
`np.zeros`, array expressions and slice assignment from an array are not.
"""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import intrinsic

from planning.inner_compiler import inner_compiler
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
    compiled = numba.njit(no_cpython_wrapper=True, pipeline_class=inner_compiler(), **_OPTIONS)(
        function
    )
    # Left alone, Numba compiles a function anew for each constant that it is called with.
    specialize = compiled.get_call_template
    compiled.get_call_template = lambda args, keywords: specialize(
        tuple(map(numba.types.unliteral, args)), keywords
    )
    return compiled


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
    # Signed overflow is undefined in Numba, so whatever wraps round must be unsigned.
    mixed = np.uint64(value)
    mixed = (mixed ^ mixed >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ mixed >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.int64(mixed ^ mixed >> np.uint64(31))  # type: ignore[return-value]


@inner
def random_below(state: Any, limit: int) -> int:
    """A number in range(limit), from the generator whose state is the int64 array's one entry."""
    state[0] = np.int64(np.uint64(state[0]) + np.uint64(0x9E3779B97F4A7C15))
    return ((scramble(state[0]) & 0x7FFFFFFF) * limit) >> 31
