"""Where compiled kernels are kept, and whether they are intact. Imports nothing heavy.

Numba notices a change only in a kernel's own file, not in the functions that it calls. So each
family of kernels (a folder of `planning`) has a cache named after all the `sources` of its kernels.
Numba also runs whatever it finds there, so nothing is left for it that fails its checksum.

    kernels-FAMILY-DIGEST/
        ready               written once the whole family is compiled: the names of its kernels
        MODULE.KERNEL/
            checksum        of all else in this folder
            …/*.nbi, *.nbc  Numba's index and machine code
"""

import hashlib
import json
import os
import platform
import re
import shutil
import sys
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

_PLANNING = Path(__file__).parent
_READY, _CHECKSUM = "ready", "checksum"
_IMPORT = re.compile(r"^from planning\.([\w.]+) import (\([^)]*|.*)", re.MULTILINE)


@cache
def sources(family: str) -> list[Path]:
    """The files that define its kernels, and all that those import from `planning`.

    So an edit to plain Python that only calls kernels has nothing compiled again.
    """
    files = (_PLANNING / family).rglob("*.py")
    found = [path for path in files if b"@kernel" in path.read_bytes()]
    for path in found:  # which grows
        for module, names in _IMPORT.findall(path.read_text("utf-8")):
            place = _PLANNING.joinpath(*module.split("."))
            stems = [place]
            if place.is_dir():
                stems = [place / name for name in ("__init__", *re.findall(r"\w+", names))]
            imported = {stem.with_suffix(".py") for stem in stems}
            found += filter(Path.exists, imported.difference(found))
    return sorted(found)


@cache
def cache_folder(family: str) -> Path | None:
    """None where nothing can be written: the kernels are then compiled in every process."""
    digest = _digest(f"{version('numba')} {sys.version} {platform.machine()}", sources(family))
    for root in _roots():
        folder = root / f"kernels-{family}-{digest[:16]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def kernel_folder(family: str, name: str) -> Path | None:
    """One kernel's part of the cache, intact or empty. None if there can be no such folder."""
    parent = cache_folder(family)
    return parent / name if parent and discard_if_damaged(parent / name) else None


def discard_if_damaged(folder: Path) -> bool:
    """False if a kernel's folder has damaged files that cannot be removed."""
    if _is_intact(folder):
        return True
    shutil.rmtree(folder, ignore_errors=True)
    return not os.path.lexists(folder)


def record_checksum(folder: Path) -> None:
    """Vouches for a kernel's folder as it is now. A torn write only has it compiled again."""
    with suppress(OSError):
        if _compiled_files(folder) and not _is_intact(folder):
            (folder / _CHECKSUM).write_bytes(_checksum(folder))


def mark_ready(folder: Path) -> None:
    names = sorted(path.name for path in folder.iterdir() if _is_intact(path))
    (folder / _READY).write_text(json.dumps(names))


def is_ready(folder: Path) -> bool:
    """Whether a family's cache was completed, and all of it is still intact."""
    try:
        names = json.loads((folder / _READY).read_bytes())
        return all(_is_intact(folder / name) for name in names)
    except (OSError, ValueError, TypeError):
        return False


def _is_intact(folder: Path) -> bool:
    try:
        return (folder / _CHECKSUM).read_bytes() == _checksum(folder)
    except OSError:
        return False


def _checksum(folder: Path) -> bytes:
    files = _compiled_files(folder)
    return _digest(ascii([str(path.relative_to(folder)) for path in files]), files).encode()


def _compiled_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file() and path.name != _CHECKSUM)


def _digest(label: str, files: Iterable[Path]) -> str:
    digest = hashlib.sha256(label.encode())
    for path in files:
        digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()


def _roots() -> list[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen).absolute()]
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return [_PLANNING / "__pycache__", Path(user_cache, "plan-cnot")]
