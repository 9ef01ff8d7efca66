"""Every use of what Numba does not document. Each saves time, and each has a fallback.

What can be checked for is used on any release; the rest only on those on which it was tested.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba

from planning.kernel_cache import discard_if_damaged, record_checksum

_TESTED_RELEASE = (0, 68)
_config_lock = threading.Lock()


def lean_options() -> dict[str, bool]:
    """No allocator, so no reference counting: with it, the Pauli search takes twice as long."""
    return _known_options(_nrt=False)


def inner_options() -> dict[str, bool]:
    """No entry point for Python: with them, compiling takes 15% longer."""
    return _known_options(no_cpython_wrapper=True)


def ignore_constants(compiled: Any) -> None:
    """Left alone, Numba compiles a function anew for each constant that it is called with.

    Compiling then takes 40% longer.
    """
    if _release() <= _TESTED_RELEASE:
        specialize = compiled.get_call_template
        compiled.get_call_template = lambda args, keywords: specialize(
            tuple(map(numba.types.unliteral, args)), keywords
        )


def cached_in(folder: Path, function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """The function with its cache in `folder`, or None if Numba will not keep it there.

    Anywhere else, the cache would outlive an edit to the functions that this one calls. With
    none, every process would compile for over a minute.
    """
    with suppress(AttributeError, TypeError, RuntimeError):
        # Numba reads its global setting only while decorating, so its other users are unaffected.
        with _config_lock:
            theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            try:
                compiled = numba.njit(cache=True, **options)(function)
            finally:
                numba.config.CACHE_DIR = theirs
        if Path(compiled.stats.cache_path).is_relative_to(folder):
            compiled.compile = _with_checksum(compiled.compile, folder)
            return compiled
    return None


def _with_checksum(load_or_compile: Callable[..., Any], folder: Path) -> Callable[..., Any]:
    """If Numba ever bypasses this, nothing gets a checksum, and `kernel_folder` discards it all."""

    def checked(*args: Any, **keywords: Any) -> Any:
        discard_if_damaged(folder)
        try:
            entry_point = load_or_compile(*args, **keywords)
        except OSError:  # it could not be saved, as on a full disk, but Numba still has it
            return load_or_compile(*args, **keywords)
        record_checksum(folder)
        return entry_point

    return checked


def _release() -> tuple[int, ...]:
    """An unreadable version counts as a future one."""
    parts = numba.__version__.split(".")[:2]
    return tuple(map(int, parts)) if all(map(str.isdecimal, parts)) else (_TESTED_RELEASE[0] + 1,)


def _known_options(**options: bool) -> dict[str, bool]:
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}
