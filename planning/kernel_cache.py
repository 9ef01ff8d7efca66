"""Where compiled kernels are kept. Imports nothing heavy.

Numba notices a change only in a kernel's own file, not in the functions that it calls. So each
family of kernels (a folder of `planning`) has a cache named after all of its sources.
"""

import hashlib
import os
import platform
import sys
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path

_PACKAGE = Path(__file__).parent


@cache
def cache_folder(family: str) -> Path | None:
    """None where nothing can be written: the kernels are then compiled in every process."""
    digest = hashlib.sha256(f"{version('numba')} {sys.version} {platform.machine()}".encode())
    for source in [_PACKAGE / "kernels.py", *sorted((_PACKAGE / family).rglob("*.py"))]:
        digest.update(source.read_bytes())
    for root in _roots():
        folder = root / f"kernels-{family}-{digest.hexdigest()[:16]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _roots() -> list[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen)]
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return [_PACKAGE / "__pycache__", Path(user_cache, "plan-cnot")]
