import json
import subprocess
import sys

import pytest

from plan_cnot.cli.main import COMMANDS, main

CIRCUIT = """\
OPENQASM 2.0;
include "qelib1.inc";
qreg q[3];
cx q[0],q[1];
t q[0];
cx q[0],q[1];
cz q[1],q[2];
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.qasm").write_text(CIRCUIT)
    (tmp_path / "matrix.txt").write_text("11\n01\n")
    return tmp_path


def modules_after(*command_lines):
    script = f"""
import contextlib, sys
from plan_cnot.cli.main import main
for words in {[line.split() for line in command_lines]}:
    with contextlib.suppress(SystemExit):
        assert main(words) == 0
print(*sys.modules)"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    return set(done.stdout.decode().splitlines()[-1].split())


def test_help_imports_nothing_heavy():
    loaded = modules_after("--help", *(f"{command} --help" for command in COMMANDS))
    assert not loaded & {"numpy", "numba", "qiskit", "unified_planning", "rich", "dask"}


def test_qasm_to_qasm_needs_no_qiskit():
    assert "qiskit" not in modules_after("optimize in.qasm -o out.qasm --expand --report r.html")


def test_circuit_summary_and_report(folder, capsys):
    assert main(["optimize", "in.qasm", "--report", "report.json"]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("OPENQASM 2.0;") and "cx" not in out
    assert all(word in err for word in ("CNOT depth", "T-count", "T-depth", "--expand"))
    report = json.loads((folder / "report.json").read_text())
    assert report["format_version"] == 1
    assert report["before"] == {"cnots": 2, "cnot_depth": 2, "depth": 4, "t_count": 1, "t_depth": 1}
    assert (report["after"]["cnots"], report["optimal"]) == (0, False)  # other gates hold some
    assert report["initial_layout"] == report["final_layout"] == [0, 1, 2]


def test_quiet(capsys):
    assert main(["synth", "matrix.txt", "-q"]) == 0
    out, err = capsys.readouterr()
    assert out.endswith("cx q[1],q[0];\n") and not err


def test_the_output_may_be_the_input(folder):
    assert main(["optimize", "in.qasm", "-o", "in.qasm"]) == 0
    assert "cx" not in (folder / "in.qasm").read_text()
    assert sorted(path.name for path in folder.iterdir()) == ["in.qasm", "matrix.txt"]


def test_no_circuit_exists(capsys):
    assert main(["synth", "matrix.txt", "--coupling", "line-2", "--directed"]) == 1
    assert "no circuit" in capsys.readouterr().err.lower()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("optimize absent.qasm", "absent.qasm: cannot read"),
        ("optimize in.qasm -o absent/out.qasm", "absent/out.qasm: cannot write"),
        ("optimize in.qasm -o .", "a folder"),
        ("optimize in.qasm --report absent/r.json", "absent/r.json: cannot write"),
        ("optimize in.qasm --report r.txt", ".json or .html"),
        ("optimize in.qasm -o r.json --report ./r.json", "the output r.json would be overwritten"),
        ("synth in.qasm", "in.qasm: t on qubit 0 (line 5) is not a CNOT"),
        ("optimize in.qasm --route", "--route needs a device"),
    ],
)
def test_bad_usage_is_found_before_any_search(line, message, capsys, monkeypatch):
    monkeypatch.delattr("plan_cnot.run.session.Session.searching")
    assert main(line.split()) == 2
    out, err = capsys.readouterr()
    assert message in err and err.count("\n") == 1 and not out


def test_optimize_uses_only_the_kernels_that_it_compiles_ahead():
    script = (
        "import sys, plan_cnot; from plan_cnot.run.settings import OptimizeSettings\n"
        "plan_cnot.optimize('in.qasm', effort='fast', expand=True, merge_rotations=True)\n"
        "from planning import warm_up\n"
        "assert warm_up._ready_here == set(OptimizeSettings.kernel_families)\n"
        "assert not {'planning.pauli', 'planning.states'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_compiling_is_announced_and_not_charged(monkeypatch, capsys):
    now, seconds_left = [0.0], []

    def plan(job, budget):
        seconds_left.append(budget.seconds_left)

    monkeypatch.setattr("time.monotonic", lambda: now[0])
    monkeypatch.setattr("planning.warm_up.kernels_ready", lambda families: False)
    monkeypatch.setattr("planning.warm_up.compile_kernels", lambda *_: now.insert(0, 25.0))
    monkeypatch.setattr("plan_cnot.optimizer.jobs.CircuitJob.plan", plan)
    assert main(["optimize", "in.qasm", "--time-limit", "10"]) == 0
    assert "compiling" in capsys.readouterr().err
    assert 9 < seconds_left[0] < 10
