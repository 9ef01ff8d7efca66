import subprocess
import sys
from importlib.metadata import version

import pytest


@pytest.mark.parametrize("is_tested", [True, False])
def test_only_the_tested_release_starts_without_configspace(is_tested):
    script = f"""if True:
        import sys
        from domains import startup
        startup._TESTED_RELEASE = {version("unified-planning") if is_tested else "0.1"!r}
        startup.start_quickly()
        from cnot_core.task import MatrixTask
        from domains.matrix import matrix_problem
        matrix_problem(MatrixTask((1, 3)))
        assert ("ConfigSpace" in sys.modules) != {is_tested}
    """
    subprocess.run([sys.executable, "-c", script], check=True)
