"""A release of Numba that has none of the internals that we use gives the same results."""

import sys
from importlib.util import module_from_spec

import numba
import numpy as np
import pytest

from planning import kernel_cache as cache
from planning.kernels import inner
from planning.kernels.randomness import random_below
from planning.matrix import rewriting


def swept(module):
    gates = np.zeros(200, np.int64)
    gates[:60] = np.random.default_rng(0).choice([0 << 6 | 1, 1 << 6 | 2, 2 << 6 | 0, 3 << 6], 60)
    ends = np.tile(np.arange(4), (2, 1))
    return gates[: module._sweep(gates, 60, ends, True, 1, 1 << 16, np.array([5]))].tolist()


@pytest.mark.parametrize("version", ["1.0.0", "0+unknown"])
def test_an_unknown_release_gets_the_ordinary_compiler(version, monkeypatch):
    monkeypatch.setattr(numba, "__version__", version)
    assert "get_call_template" not in vars(inner(random_below.py_func))


def test_kernels_give_the_same_results_with_no_internals(monkeypatch, tmp_path):
    expected = swept(rewriting)
    with monkeypatch.context() as patch:  # while the module's kernels are decorated anew
        patch.setattr(cache, "cache_folder", lambda family: tmp_path)
        patch.setattr(numba, "__version__", "1.0.0")
        patch.setitem(sys.modules, "numba.core.cpu", None)
        patch.delattr(numba.config, "CACHE_DIR")
        plain = module_from_spec(rewriting.__spec__)
        rewriting.__spec__.loader.exec_module(plain)
    assert "_nrt" not in plain._sweep.targetoptions and plain._sweep.stats.cache_path is None
    assert 0 < len(expected) < 60 and swept(plain) == expected
