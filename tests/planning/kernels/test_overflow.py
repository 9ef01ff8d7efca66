import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
FAMILIES = sorted(path.parent.name for path in ROOT.glob("planning/*/warm_up.py"))


@pytest.mark.parametrize("family", FAMILIES)
def test_no_signed_arithmetic_overflows(family):
    ran = subprocess.run(
        [sys.executable, "-m", "tests.checked_kernels", family],
        cwd=ROOT,
        env=os.environ | {"NUMBA_OPT": "0"},  # compiles sooner
        capture_output=True,
        text=True,
    )
    assert (ran.returncode, ran.stdout) == (0, ""), ran.stderr
