import pytest

from plan_cnot.cli.main import main

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\n'
SWAPS = HEAD + "t q[0]; swap q[0],q[1]; swap q[1],q[2];"
PERMUTED = "// i 0 1 2\n// o 1 2 0\n" + HEAD + "t q[0];"
ROUTED = "// i 1 2 0\n// o 2 0 1\n" + HEAD + "t q[1];"
SUBROUTINES = """OPENQASM 3; include "stdgates.inc"; qubit[3] q; bit b;
def join(qubit x, qubit y) { cx x, y; } def outer(qubit[3] r) { join(r[0], r[2]); }
def flip(qubit[3] r) { x r; }"""


@pytest.mark.parametrize(
    ("before", "after", "flags", "code", "said"),
    [
        (SWAPS, PERMUTED, "", 0, "equivalent"),
        (SWAPS, ROUTED, "", 0, "equivalent"),
        (PERMUTED, ROUTED, "", 0, "own layouts"),
        (PERMUTED, SWAPS, "", 0, "own layouts"),
        (SWAPS, HEAD + "t q[0];", "", 1, "different"),
        (SWAPS, SWAPS, "--coupling line-3", 0, "equivalent"),
        (SWAPS, SWAPS, "--coupling line-3 --directed", 1, "swap on qubits 0, 1"),
        (SWAPS, SWAPS, "--coupling line-2", 1, "more wires"),
        (HEAD + "reset q[0];", HEAD + "reset q[0]; z q[0];", "", 3, "cannot decide"),
        (*[SUBROUTINES + "if (b) outer(q);"] * 2, "--coupling line-3", 3, "outer() on qubits"),
        (*[SUBROUTINES + "flip(q);"] * 2, "--coupling line-3", 0, "equivalent"),
        ("10\n11\n", HEAD + "cx q[0],q[1];", "", 0, "computes the matrix"),
        ("10\n11\n", HEAD + "cx q[1],q[0];", "", 1, "different"),
        (SWAPS, "// o 1 2\n" + HEAD, "", 2, "after: its `// i` and `// o` lines"),
    ],
)
def test_verify(before, after, flags, code, said, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "before").write_text(before)
    (tmp_path / "after").write_text(after)
    assert main(["verify", "before", "after", *flags.split()]) == code
    assert said in "".join(capsys.readouterr())


@pytest.mark.parametrize("flags", [[], ["--route"]])
def test_a_subroutine_is_not_passed_off_as_on_the_device(flags, tmp_path, capsys):
    (tmp_path / "in").write_text(SUBROUTINES + "join(q[0], q[2]);")
    assert main(["optimize", str(tmp_path / "in"), "--coupling", "line-3", *flags]) == 2
    assert "join() on qubits 0, 2 (line 3) cannot be kept" in capsys.readouterr().err
