import subprocess
import sys

SCRIPT = """
import sys
from domains.matrix import matrix_problem
from problem_gen.task import MatrixTask
matrix_problem(MatrixTask((1, 3)))
assert "scipy.stats" not in sys.modules and "ConfigSpace" not in sys.modules
"""


def test_a_first_problem_loads_no_statistics_and_leaves_no_stand_in():
    subprocess.run([sys.executable, "-c", SCRIPT], check=True)
