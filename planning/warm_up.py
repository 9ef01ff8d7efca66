"""Compiling kernels ahead of their first use. Imports nothing heavy.

A family of kernels is a folder of `planning` with a warm_up.py, whose `warm_up()` calls them all.
"""

import hashlib
import importlib
import shutil
from collections.abc import Collection, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from cnot_core.budget import Budget
from planning.kernel_cache import cache_folder, is_ready, mark_ready, sources

_PLANNING = Path(__file__).parent
_STALE_KEPT = 2  # other installations may share the user's cache
_ready_here: set[str] = set()  # compiled in this process, or found intact by it


def kernels_ready(families: Collection[str] | None = None) -> bool:
    """Here and below, None means all."""
    return not _missing_families(families)


def compile_kernels(budget: Budget, families: Collection[str] | None = None) -> None:
    """Compiles what is missing, in a process for each job. Only the budget's stops cut it short."""
    from cnot_core.processes import call_in_child

    unlimited = replace(budget, deadline=None, memory_mb=None)

    def compile_somewhere(share: list[str]) -> None:
        if all(map(cache_folder, share)):
            call_in_child(_compile_in_turn, share, budget=unlimited, fresh=True)
        else:  # a child's work would be lost with it
            _compile_in_turn(family for family in share if not unlimited.expired)

    with ThreadPoolExecutor(budget.jobs) as pool:
        list(pool.map(compile_somewhere, _shares(_missing_families(families), budget.jobs)))


def _shares(families: list[str], jobs: int) -> list[list[str]]:
    """About equally slow. Families in one process share Numba's start, and what they all call."""
    sizes = {family: _kernel_bytes(family) for family in families}
    shares: list[list[str]] = [[] for _ in families[:jobs]]
    for family in sorted(families, key=sizes.__getitem__, reverse=True):
        min(shares, key=lambda share: sum(sizes[one] for one in share)).append(family)
    return shares


def _kernel_bytes(family: str) -> int:
    return sum(path.stat().st_size for path in sources(family))


def _compile_in_turn(families: Iterable[str]) -> None:
    for family in families:
        compile_family(family)


def compile_family(family: str) -> None:
    importlib.import_module(f"planning.{family}.warm_up").warm_up()
    _ready_here.add(family)
    if folder := cache_folder(family):
        with suppress(OSError):  # a full disk, or another process pruning at the same moment
            mark_ready(folder)
            (folder / _installation(family)).touch()
            _prune_beside(folder, family)


def _missing_families(families: Collection[str] | None = None) -> list[str]:
    if families is None:
        families = [path.parent.name for path in _PLANNING.glob("*/warm_up.py")]
    return [family for family in sorted(families) if not _is_ready(family)]


def _is_ready(family: str) -> bool:
    folder = None if family in _ready_here else cache_folder(family)
    if folder and (folder / _installation(family)).exists() and is_ready(folder):
        _ready_here.add(family)
    return family in _ready_here


def _installation(family: str) -> str:
    """Numba keeps code apart by processor, by its source's path and, in old releases, by its age.

    So a cache that was copied or is shared may be intact and still hold nothing for us.
    """
    from llvmlite import binding

    features = ""
    with suppress(RuntimeError):  # LLVM cannot tell on every system
        features = binding.get_host_cpu_features().flatten()
    ages = sorted(path.stat().st_mtime for path in sources(family))
    facts = _PLANNING, ages, binding.get_host_cpu_name(), features
    return f"for-{hashlib.sha256(ascii(facts).encode()).hexdigest()[:16]}"


def _prune_beside(current: Path, family: str) -> None:
    others = [path for path in current.parent.glob(f"kernels-{family}-*") if path != current]
    others.sort(key=lambda path: path.stat().st_mtime, reverse=True)
    for stale in others[_STALE_KEPT:]:
        shutil.rmtree(stale, ignore_errors=True)
