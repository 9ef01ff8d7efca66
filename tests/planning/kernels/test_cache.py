"""The cache, on one small real kernel that each test decorates anew, as a new process would."""

import errno
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from planning.kernels import cache, kernel
from planning.matrix import schedule


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda family: tmp_path)
    return tmp_path


def new_kernel():
    return kernel(schedule._depth.py_func)


def was_loaded(depth):
    """Checks its answer too."""
    assert depth(np.array([[0, 1], [2, 3], [1, 2]]), np.zeros(4, np.int64)) == 2
    return bool(depth.stats.cache_hits)


def flip_a_bit(path):
    """The file still unpickles, so Numba alone would run it."""
    data = bytearray(path.read_bytes())
    data[len(data) // 8] ^= 1
    path.write_bytes(data)


DAMAGE = {
    "truncated": lambda path: path.write_bytes(path.read_bytes()[:30]),
    "garbage": lambda path: path.write_bytes(b"\xff" * 500),
    "one bit": flip_a_bit,
    "missing": Path.unlink,
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("files", ["*.nbc", "*.nbi", "checksum"])
def test_a_damaged_kernel_is_compiled_again_once(folder, files, damage):
    assert not was_loaded(new_kernel())
    cache.mark_ready(folder)
    assert cache.is_ready(folder)
    decorated_before = new_kernel()
    (path,) = folder.rglob(files)
    DAMAGE[damage](path)
    assert not cache.is_ready(folder)
    assert not was_loaded(decorated_before if damage in ("garbage", "missing") else new_kernel())
    assert was_loaded(new_kernel()) and cache.is_ready(folder)


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_ready_mark_costs_no_compiling(folder, damage):
    was_loaded(new_kernel())
    cache.mark_ready(folder)
    DAMAGE[damage](folder / "ready")
    assert not cache.is_ready(folder) and was_loaded(new_kernel())


def test_a_kernel_runs_on_a_full_disk(folder, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.replace", full)
    assert not was_loaded(new_kernel())
    assert not list(folder.rglob("*.nbc"))


def test_a_kernel_is_not_cached_if_numba_would_keep_it_elsewhere(folder, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_LOCATOR_CLASSES", "InTreeCacheLocator", raising=False)
    depth = new_kernel()
    assert not was_loaded(depth)
    assert depth.stats.cache_path is None or Path(depth.stats.cache_path).is_relative_to(folder)


def test_a_cache_is_named_after_its_family_and_the_shared_package(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "_PLANNING", tmp_path)
    monkeypatch.setattr(cache, "_SHARED", tmp_path / "kernels")
    names = []
    for edited in ("mine", "kernels", "other"):
        (tmp_path / edited).mkdir()
        (tmp_path / edited / "any.py").write_text("x = 1")
        names.append(cache.cache_folder.__wrapped__("mine"))
    assert names[0] != names[1] == names[2]


def test_asking_whether_the_kernels_are_ready_loads_nothing_heavy():
    script = (
        "import sys; from planning.warm_up import kernels_ready; kernels_ready()\n"
        "assert not {'numba', 'numpy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
