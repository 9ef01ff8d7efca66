"""How hot loops are compiled.

Kernels run without Numba's allocator: Python makes every array and passes it in. That leaves no
reference counting in the loops. Views and slices are fine; `np.zeros`, array expressions and slice
assignment from an array are not.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

from planning.kernel_cache import kernel_folder
from planning.kernels import numba_internals

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep it on disk where there is room."""
    family = function.__module__.split(".")[1]
    folder = kernel_folder(family, f"{function.__module__}.{function.__qualname__}")
    cached = folder and numba_internals.cached_in(folder, function, _options())
    return cached or numba.njit(**_options())(function)


def inner(function: F) -> F:
    """Compile a function that only kernels call. Calling it from Python crashes."""
    compiled = numba.njit(**_options(), **numba_internals.inner_options())(function)
    numba_internals.ignore_constants(compiled)
    return compiled


def inlined(function: F) -> F:
    """An inner function that returns a view: without the allocator, only an inlined one can."""
    return numba.njit(inline="always")(function)


def _options() -> dict[str, Any]:
    return {"nogil": True, "error_model": "numpy", **numba_internals.lean_options()}
