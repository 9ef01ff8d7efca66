"""A Numba pipeline for functions that only kernels call, which saves a quarter of compile time.

Numba optimizes each function, with all that it calls, and makes machine code for it. For these
functions that work is thrown away: the kernel that links them in does it all again.

This leans on Numba's internals, so releases on which it is untested get the ordinary pipeline.
"""

from typing import Any

import numba
from numba.core.compiler import Compiler

_TESTED_RELEASES = {(0, 68)}


def inner_compiler() -> type:
    if numba.version_info.short not in _TESTED_RELEASES:
        return Compiler
    from numba.core.codegen import JITCodeLibrary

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
