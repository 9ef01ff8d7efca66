"""Every use of what Numba does not document. Each only saves time, and each has a fallback.

What can be checked for is used on any release; the rest only on those on which it was tested.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

from planning.kernel_cache import discard_if_damaged, record_checksum

_TESTED_RELEASE = (0, 68)
_config_lock = threading.Lock()


def lean_options() -> dict[str, bool]:
    """No allocator, so no reference counting, and no entry point for C."""
    return _known_options(_nrt=False, no_cfunc_wrapper=True)


def link_only_options() -> dict[str, Any]:
    """For functions that only kernels call: no entry point for Python, and no machine code."""
    options: dict[str, Any] = _known_options(no_cpython_wrapper=True)
    if options and _release() == _TESTED_RELEASE:
        options["pipeline_class"] = _link_only_compiler()
    return options


def ignore_constants(compiled: Any) -> None:
    """Left alone, Numba compiles a function anew for each constant that it is called with."""
    if _release() <= _TESTED_RELEASE:
        specialize = compiled.get_call_template
        compiled.get_call_template = lambda args, keywords: specialize(
            tuple(map(numba.types.unliteral, args)), keywords
        )


def cached_in(folder: Path, function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """The function with its cache in `folder`, or None if Numba will not keep it there.

    Anywhere else, the cache would outlive an edit to the functions that this one calls.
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


@cache
def _link_only_compiler() -> type:
    """A pipeline that saves a quarter of compile time.

    Numba optimizes each function, with all that it calls, and makes machine code for it. For an
    inner function that work is thrown away: the kernel that links it in does it all again.
    """
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler

    class LinkOnlyLibrary(JITCodeLibrary):
        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True
            self._get_module_for_linking()  # keeps a copy for callers
            for function in self._final_module.functions:
                if not function.is_declaration:
                    function.linkage = "available_externally"  # LLVM emits no code for it
            super()._finalize_final_module()

    class LinkOnlyCompiler(Compiler):
        def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
            super().__init__(typing, target, LinkOnlyLibrary(target.codegen(), "inner"), *rest)

    return LinkOnlyCompiler
