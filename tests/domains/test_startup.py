import subprocess
import sys
from pathlib import Path

import pytest

from domains import startup

BUILD = """
from domains.matrix import matrix_problem
from cnot_core.task import MatrixTask
problem = matrix_problem(MatrixTask((1, 3)))
"""


def run(before, after):
    script = f"import sys\nfrom domains import startup\n{before}\n{BUILD}\n{after}"
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(("engines", "skipped"), [(True, "ConfigSpace"), (False, "networkx")])
@pytest.mark.skipif(not startup._is_tested_release(), reason="other releases start as usual")
def test_a_quick_start_skips_libraries_and_leaves_no_stand_in(engines, skipped):
    unloaded = f"assert not {{'scipy.stats', {skipped!r}}} & set(sys.modules)"
    run(f"startup.start_quickly(engines={engines})", unloaded)


@pytest.mark.parametrize(
    "surprise",
    ["startup._TO_BUILD_PROBLEMS['networkx'].clear()", "startup._TESTED_RELEASE = '0.1'"],
    ids=["stand-ins that fail", "a new release"],
)
def test_after_a_surprise_a_problem_is_built_on_the_real_libraries(surprise):
    run(
        f"{surprise}; startup.start_quickly(engines=False)",
        "import ConfigSpace, unified_planning.engines.engine as engine\n"
        "assert engine.ConfigurationSpace is ConfigSpace.ConfigurationSpace\n"
        "assert problem.environment.factory.engines",
    )


def test_only_the_owner_of_a_process_puts_stand_ins_in_it():
    packages = Path(startup.__file__).parents[1]
    callers = {
        path.relative_to(packages).as_posix()
        for package in ("domains", "planning", "sat_bridge", "plan_cnot")
        for path in (packages / package).rglob("*.py")
        if "import start_quickly" in path.read_text() and path.parent.name != "cli"
    }
    run_in_children = {"planning/external/downward.py", "planning/external/full_start.py"}
    run_in_children |= {f"sat_bridge/{name}.py" for name in ("worker", "pddl_worker", "refuting")}
    assert callers == run_in_children
