import os

import pytest

from cnot_core.budget import Budget, all_cores
from plan_cnot.run.running import STRICT_VARIABLE
from planning.warm_up import compile_kernels

# A result that fails verification gives way to the input, which would hide a broken engine.
# Commands and workers inherit this. pyproject.toml does the same for the plugins' warnings.
os.environ[STRICT_VARIABLE] = "1"


@pytest.fixture
def falling_back(monkeypatch):
    """As users have it, for the tests of that very fallback."""
    monkeypatch.delenv(STRICT_VARIABLE)


def pytest_sessionstart(session):
    """Compile once, before parallel workers would each do it."""
    if not hasattr(session.config, "workerinput"):
        compile_kernels(Budget(jobs=all_cores()))
