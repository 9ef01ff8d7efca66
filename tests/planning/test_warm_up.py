import os
import sys
from types import SimpleNamespace

import pytest

from cnot_core.budget import Budget
from planning import warm_up


@pytest.fixture
def compiled(monkeypatch):
    """The families whose warm_up has been called; none really compiles."""
    calls = []
    monkeypatch.setattr(warm_up, "_ready_here", set())
    for family in ("exact", "matrix", "pauli", "routing", "states", "whole"):
        stand_in = SimpleNamespace(warm_up=lambda family=family: calls.append(family))
        monkeypatch.setitem(sys.modules, f"planning.{family}.warm_up", stand_in)
    return calls


def test_with_no_writable_cache_it_compiles_in_this_process_once(compiled, monkeypatch):
    monkeypatch.setattr(warm_up, "cache_folder", lambda family: None)
    families = warm_up._missing_families()
    assert {"exact", "matrix"} <= set(families) and not warm_up.kernels_ready()
    warm_up.compile_kernels(Budget(jobs=2))
    warm_up.compile_kernels(Budget(jobs=2))
    assert sorted(compiled) == families and warm_up.kernels_ready()


def test_only_the_families_asked_for_are_compiled(compiled, monkeypatch):
    monkeypatch.setattr(warm_up, "cache_folder", lambda family: None)
    warm_up.compile_kernels(Budget(jobs=2), ["whole", "exact"])
    assert sorted(compiled) == ["exact", "whole"]
    assert warm_up.kernels_ready(["exact"]) and not warm_up.kernels_ready()


@pytest.mark.parametrize("jobs, loads", [(1, [18]), (2, [9, 9]), (8, [1, 2, 3, 4, 8])])
def test_the_families_are_shared_out_evenly(monkeypatch, jobs, loads):
    monkeypatch.setattr(warm_up, "_kernel_bytes", int)
    shares = warm_up._shares(list("12348"), jobs)
    assert sorted(sum(map(int, share)) for share in shares) == loads


def test_a_finished_cache_is_marked_and_the_oldest_are_removed(compiled, monkeypatch, tmp_path):
    for age, name in enumerate(["exact-now", "exact-1", "exact-2", "exact-3", "whole-4"]):
        (tmp_path / f"kernels-{name}").mkdir()
        os.utime(tmp_path / f"kernels-{name}", (1000 - age, 1000 - age))
    monkeypatch.setattr(warm_up, "cache_folder", lambda family: tmp_path / f"kernels-{family}-now")
    warm_up.compile_family("exact")
    warm_up._ready_here.clear()
    assert warm_up._is_ready("exact") and not warm_up._is_ready("matrix")
    left = {path.name.removeprefix("kernels-") for path in tmp_path.iterdir()}
    assert left == {"exact-now", "exact-1", "exact-2", "whole-4"}


def test_a_cache_of_another_place_or_processor_is_not_ready(compiled, monkeypatch, tmp_path):
    monkeypatch.setattr(warm_up, "cache_folder", lambda family: tmp_path)
    warm_up.compile_family("exact")
    for name, other in (
        ("planning.warm_up._PLANNING", tmp_path),
        ("llvmlite.binding.get_host_cpu_name", lambda: "another"),
    ):
        warm_up._ready_here.clear()
        with monkeypatch.context() as changed:
            changed.setattr(name, other)
            assert not warm_up.kernels_ready(["exact"])
        assert warm_up.kernels_ready(["exact"])
