"""No command replaces a file that it reads or, in a folder, one that it did not write."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import stim

import plan_cnot
from plan_cnot.cli.main import main

FIXTURES = Path(__file__).parents[2] / "fixtures"
HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\n'
CIRCUIT = HEAD + "cx q[0],q[1]; cx q[1],q[2]; cx q[1],q[2];\n"
FILES = {
    "a.qasm": CIRCUIT,
    "b.qasm": HEAD + 'include "own.inc"; own q[0],q[1];',
    "own.inc": "gate own a,b { cx a,b; }",
    "t.paulis": "0.5 X0 X1\n",
    "edges.json": "[[0, 1], [1, 2]]",
    "ms/a.txt": "10\n11\n",
    "ms/b.csv": "1,1\n0,1\n",
    "answer.txt": "s UNSATISFIABLE\n",
}
SAT = ["--engine=sat", "--jobs=1"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        write(name, text)
    shutil.copytree(FIXTURES / "export-v1" / "strips", "export")
    shutil.copytree(FIXTURES / "set-v1", "set")


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def everything():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def is_refused_untouched(command):
    before = everything()
    return main(command.split()) == 2 and everything() == before


@pytest.mark.parametrize("link", [None, Path.symlink_to, Path.hardlink_to])
@pytest.mark.parametrize(
    ("command", "victim"),
    [
        ("compile a.qasm --coupling edges.json -o", "edges.json"),
        ("compile t.paulis -o", "t.paulis"),
        ("optimize a.qasm --coupling edges.json --report", "edges.json"),
        ("optimize b.qasm -o", "own.inc"),
        ("synth ms/a.txt -o", "ms/a.txt"),
        ("compare ms --engines sat --csv", "ms/b.csv"),
        ("compare b.qasm --engines sat --csv", "own.inc"),
        ("compare a.qasm --engines sat --coupling edges.json --csv", "edges.json"),
        ("compare set --engines sat --csv", "set/index.json"),
        ("compare set --engines sat --csv", "set/graph-n003-line.json"),
        ("generate --qubits 3 --coupling edges.json -o", "edges.json"),
        ("import export -o", "export/problem-001.plan"),
        ("import export -o", "export/problem-001.pddl"),
        ("import export --report", "export/manifest.json"),
        ("pddl export/domain.pddl export/problem-001.pddl -o", "export/domain.pddl"),
        ("pddl d p --format dimacs --horizon 1 --answer answer.txt -o", "answer.txt"),
    ],
)
def test_an_input_is_never_an_output(command, victim, link, capsys):
    name = f"link{Path(victim).suffix}" if link else victim
    if link:
        link(Path(name), victim)
    assert is_refused_untouched(f"{command} {name}")
    assert "would be overwritten" in capsys.readouterr().err


def test_a_file_on_standard_input_is_an_input_too():
    with open("ms/a.txt") as matrix:
        command = [sys.executable, "-m", "plan_cnot", "synth", "-", "-o", "ms/a.txt"]
        assert subprocess.run(command, stdin=matrix).returncode == 2
    assert Path("ms/a.txt").read_text() == FILES["ms/a.txt"]


def test_a_circuit_is_improved_in_place():
    assert main(["optimize", "a.qasm", "-o", "a.qasm", *SAT]) == 0
    assert Path("a.qasm").read_text().count("cx") == 1


def test_a_device_is_not_written_over_its_own_file():
    path = shutil.copy(FIXTURES / "device-v1.json", "device.json")
    with pytest.raises(plan_cnot.InputError, match="would be overwritten"):
        plan_cnot.write_device(path, path)


def test_two_outputs_are_two_files():
    assert is_refused_untouched("compare ms --engines sat --csv x.svg --plot ./x.svg")


@pytest.mark.parametrize("name", ["x" * 300, "a.qasm/x", "nowhere/x"])
def test_a_hopeless_name_is_refused_before_any_trial(name):
    with pytest.raises(plan_cnot.InputError, match="cannot write"):
        plan_cnot.compare_engines("ms", ["sat"], csv=name, on_trial=pytest.fail)


@pytest.mark.parametrize(
    ("command", "body"),
    [
        ("compile", "ccx q[0],q[1],q[2];"),
        ("compile --coupling line-3", "cx q[0],q[2]; rz(0.3) q[2];"),
        ("compile", "creg c[1]; h q; measure q[0] -> c[0]; measure q[1] -> c[0];"),
        ("optimize", "cx q[0],q[1]; t q[1]; t q[1];"),
    ],
)
def test_what_stim_cannot_hold_is_refused_before_the_search(command, body, monkeypatch):
    monkeypatch.setattr("plan_cnot.run.running._search", lambda *_: pytest.fail("it searched"))
    write("c.qasm", HEAD + body)
    assert is_refused_untouched(f"{command} c.qasm -o c.stim")


@pytest.mark.parametrize(
    ("command", "body", "expected"),
    [
        ("compile", "t q[0]; cx q[0],q[1]; t q[0];", "S 0\nCX 0 1"),
        ("compile", "ccx q[0],q[1],q[2]; ccx q[0],q[1],q[2]; h q[0];", "H 0"),
        ("optimize --merge-rotations", "t q[0]; cx q[0],q[1]; t q[0];", "S 0\nCX 0 1"),
    ],
)
def test_gates_that_merge_into_cliffords_are_written_for_stim(command, body, expected):
    write("c.qasm", HEAD + body)
    assert main([*command.split(), "c.qasm", "-o", "c.stim", "--effort=fast", "--jobs=1"]) == 0
    assert (
        stim.Circuit.from_file("c.stim").to_tableau()
        == stim.Circuit(f"{expected}\nI 2").to_tableau()
    )


@pytest.mark.parametrize("is_used", [False, True])
@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("batch a.qasm", "a.qasm"),
        ("batch a.qasm", "a.qasm.json"),
        ("batch a.qasm", "results.csv"),
        ("compare a.qasm", "comparison.csv"),
        ("compare a.qasm", "coverage.csv"),
    ],
)
def test_a_folder_keeps_what_no_receipt_claims(command, name, is_used):
    if is_used:
        Path("out/.plan-cnot").mkdir(parents=True)
    write(f"out/{name}", "mine")
    assert is_refused_untouched(f"{command} -o out")


def test_a_changed_result_is_done_again_and_the_change_is_kept():
    command = ["batch", "a.qasm", "-o", "out", *SAT]
    assert main(command) == 0
    write("out/a.qasm", "my circuit")
    write("out/results.csv", "my notes")
    write("elsewhere", "my report")
    Path("out/a.qasm.json").unlink()
    Path("out/a.qasm.json").symlink_to("../elsewhere")
    assert main(command) == 0
    assert Path("out/a.qasm").read_text().count("cx") == 1
    kept = {path.read_text() for path in Path("out").glob("*.bak")}
    assert kept == {"my circuit", "my notes", "my report"}


def test_a_batch_that_died_between_a_result_and_its_receipt_resumes(monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("plan_cnot.batch.state.StateFolder.save_tables", lambda *_: None)
        patch.setattr("plan_cnot.batch.state.write_atomically", die_at_a_receipt)
        plan_cnot.run_batch("a.qasm", "out", engine="sat", jobs=1)
    assert Path("out/a.qasm").exists()
    assert main(["batch", "a.qasm", "-o", "out", *SAT]) == 0


def die_at_a_receipt(path, text):
    if path.parent.name == ".plan-cnot":
        raise ZeroDivisionError
    path.write_text(text)


def test_a_comparison_passes_over_its_own_table():
    for _ in range(2):
        rows = plan_cnot.compare_engines("ms", ["sat"], csv="ms/rows.csv", jobs=1)
        assert [row["input"] for row in rows] == ["a.txt", "b.csv"]


def test_a_proof_is_not_written_over_a_file_of_its_name():
    command = ["synth", "ms/a.txt", *SAT, "--proof=proofs"]
    assert main(command) == 0
    Path("proofs/index.json").unlink()
    (formula,) = Path("proofs").glob("*.cnf")
    formula.write_text("mine")
    assert main(command) == 2 and formula.read_text() == "mine"


def test_a_changed_proof_is_not_removed():
    shutil.copytree(FIXTURES / "proofs-v1", "proofs")
    next(Path("proofs").glob("*.cnf")).write_text("mine")
    assert is_refused_untouched("synth ms/a.txt --engine sat --proof proofs")
