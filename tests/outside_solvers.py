"""Answers for exported problems, as a user would get them."""

import subprocess
import sys
from pathlib import Path

import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

from planning.external.planners import MERGE_AND_SHRINK


def run_fast_downward(problem, search=MERGE_AND_SHRINK):
    package = pytest.importorskip("up_fast_downward")
    driver = Path(package.__file__).with_name("downward") / "fast-downward.py"
    files = [problem.name] if problem.suffix == ".sas" else ["domain.pddl", problem.name]
    words = ["--plan-file", f"{problem.stem}.plan", *files, "--search", search]
    subprocess.run([sys.executable, driver, *words], cwd=problem.parent, check=True)


def answer_with_pysat(problem):
    with Solver(bootstrap_with=CNF(from_file=str(problem))) as solver:
        values = " ".join(map(str, solver.get_model() or ())) if solver.solve() else None
    answer = "s UNSATISFIABLE\n" if values is None else f"s SATISFIABLE\nv {values} 0\n"
    problem.with_suffix(".plan").write_text(answer)
