"""Compiling every kernel ahead of its first use. Imports nothing heavy.

A family of kernels is a folder of `planning` with a warm_up.py, whose `warm_up()` calls them all.
"""

import importlib
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from cnot_core.budget import Budget
from planning.kernels.cache import cache_folder, is_ready, mark_ready

_STALE_KEPT = 2  # other installations may share the user's cache
_ready_here: set[str] = set()  # compiled in this process, or found intact by it


def kernels_ready() -> bool:
    return not _missing_families()


def compile_kernels(budget: Budget) -> None:
    """Compiles what is missing, a process to a family. Only the budget's stops cut it short."""
    from cnot_core.processes import call_in_child

    unlimited = replace(budget, deadline=None, memory_mb=None)

    def compile_somewhere(family: str) -> None:
        if cache_folder(family) is not None:
            call_in_child(compile_family, family, budget=unlimited, fresh=True)
        elif not unlimited.expired:
            compile_family(family)  # a child's work would be lost with it

    # With more families than cores, running all at once still ends soonest.
    with ThreadPoolExecutor(1 if budget.jobs == 1 else None) as pool:
        list(pool.map(compile_somewhere, _missing_families()))


def compile_family(family: str) -> None:
    importlib.import_module(f"planning.{family}.warm_up").warm_up()
    _ready_here.add(family)
    if folder := cache_folder(family):
        with suppress(OSError):  # a full disk, or another process pruning at the same moment
            mark_ready(folder)
            _prune_beside(folder, family)


def _missing_families() -> list[str]:
    families = sorted(path.parent.name for path in Path(__file__).parent.glob("*/warm_up.py"))
    return [family for family in families if not _is_ready(family)]


def _is_ready(family: str) -> bool:
    if family not in _ready_here and (folder := cache_folder(family)) and is_ready(folder):
        _ready_here.add(family)
    return family in _ready_here


def _prune_beside(current: Path, family: str) -> None:
    others = [path for path in current.parent.glob(f"kernels-{family}-*") if path != current]
    others.sort(key=lambda path: path.stat().st_mtime, reverse=True)
    for stale in others[_STALE_KEPT:]:
        shutil.rmtree(stale, ignore_errors=True)
