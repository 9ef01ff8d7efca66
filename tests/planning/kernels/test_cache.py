"""The cache, on one small real kernel that each test decorates anew, as a new process would."""

import ast
import errno
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from planning import kernel_cache as cache
from planning.kernels import kernel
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


def test_a_cache_is_named_after_its_kernels_and_what_they_import(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "_PLANNING", tmp_path)
    monkeypatch.setattr(cache, "sources", cache.sources.__wrapped__)
    texts = {
        "mine/hot.py": "from planning.shared import (\n    near,\n)\n@kernel\n",
        "shared/near.py": "from planning.shared.far import LIMIT\n",
        "shared/far.py": "LIMIT = 1\n",
        "shared/unused.py": "",
        "mine/driver.py": "from planning.mine.hot import run\n",
    }
    for name, text in texts.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    renamed = []
    for name, text in texts.items():
        before = cache.cache_folder.__wrapped__("mine")
        (tmp_path / name).write_text(f"{text}# edited")
        renamed.append(cache.cache_folder.__wrapped__("mine") != before)
    assert renamed == [True, True, True, False, False]


def test_kernels_import_only_in_the_way_that_the_cache_follows():
    families = [path.parent.name for path in cache._PLANNING.glob("*/warm_up.py")]
    assert all(map(cache.sources, families))
    for path in {path for family in families for path in cache.sources(family)}:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                text = ast.unparse(node)
                if "planning" in text or text.startswith("from ."):
                    assert text.startswith("from planning.") and not node.col_offset, path


def test_asking_whether_the_kernels_are_ready_loads_nothing_heavy():
    script = (
        "import sys; from planning.warm_up import kernels_ready; kernels_ready()\n"
        "assert not {'numba', 'numpy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
