import csv
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

import plan_cnot
from cnot_core.budget import Budget
from cnot_core.cost import Metric, Weighted
from cnot_core.task import MatrixTask
from plan_cnot.cli.main import main
from plan_cnot.optimizer.matrix import solve_matrix
from plan_cnot.run.choice import EngineChoice
from plan_cnot.run.registry import ENGINES

ROOT = Path(__file__).parents[3]
PACKAGES = ("cnot_core", "problem_gen", "domains", "planning", "sat_bridge", "plan_cnot")
CIRCUIT = """OPENQASM 2.0; include "qelib1.inc"; qreg q[3];
cx q[0],q[1]; cx q[1],q[2]; cx q[1],q[2]; h q[1]; cx q[1],q[0]; cx q[1],q[0]; cx q[1],q[0];"""


def test_the_manuals_recipe_adds_an_engine(tmp_path):
    for package in PACKAGES:
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / package, tmp_path / package, ignore=ignored)
    recipe = (ROOT / "docs/architecture.md").read_text().split("## Adding an engine")[1]
    engine, entry = re.findall(r"```py(?:thon)?\n(.*?)```", recipe, re.DOTALL)[:2]
    (tmp_path / "planning/gauss.py").write_text(engine)
    registry = tmp_path / "plan_cnot/run/registry.py"
    registry.write_text(registry.read_text().replace('    "search": ', f'{entry}    "search": '))
    (tmp_path / "in.qasm").write_text(CIRCUIT)

    def command(words):
        argv = [sys.executable, "-m", "plan_cnot", *words.split(), "--jobs", "1"]
        env = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.run(argv, cwd=tmp_path, env=env, capture_output=True, text=True)

    done = command("optimize in.qasm --engine gauss --report report.json")
    result, given = map(QuantumCircuit.from_qasm_str, (done.stdout, CIRCUIT))
    assert Operator(result) == Operator(given) and result.count_ops()["cx"] == 2
    blocks = json.loads((tmp_path / "report.json").read_text())["blocks"]
    assert {(block["engine"], block["found_by"]) for block in blocks} == {("gauss", "elimination")}

    assert command("compare in.qasm --engines gauss --csv rows.csv").returncode == 0
    rows = csv.DictReader((tmp_path / "rows.csv").read_text().splitlines())
    assert [(row["engine"], row["cost"]) for row in rows] == [("gauss", "1")] * 2

    for flags, refusal in (
        ("--permute", "takes the variant S, not W"),
        ("--metric depth", "takes the metric count, not depth"),
        ("--scope whole", "plans slices and matrices, not whole circuits: use --scope slices"),
    ):
        refused = command(f"optimize in.qasm --engine gauss {flags}")
        assert (refused.returncode, refused.stderr) == (
            2,
            f"plan-cnot: the gauss engine {refusal}\n",
        )


@pytest.mark.parametrize("name", ENGINES)
def test_an_engine_is_not_handed_a_cost_that_it_cannot_minimize(name):
    task = MatrixTask((0b11, 0b10), metric=Weighted.from_weights(Metric.COUNT, {(0, 1): 9}))
    with pytest.raises(plan_cnot.InputError, match="not weighted count"):
        solve_matrix(task, EngineChoice(name), Budget())


@pytest.mark.parametrize(
    "flags",
    [
        "--sat-solver cadicall",
        "--sat-solver cadicall --engine sat",
        "--sat-solver cadicall --engine qbf",
        "--qbf-solver cadicall",
    ],
)
def test_a_misspelt_solver_is_refused_even_if_it_would_not_run(flags, tmp_path, capsys):
    (tmp_path / "empty.qasm").write_text("OPENQASM 2.0; qreg q[2];")
    assert main(["optimize", str(tmp_path / "empty.qasm"), *flags.split()]) == 2
    assert "cadicall" in capsys.readouterr().err
