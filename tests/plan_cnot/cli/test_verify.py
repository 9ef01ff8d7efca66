import pytest

from plan_cnot.cli.main import main

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\n'
SWAPS = HEAD + "t q[0]; swap q[0],q[1]; swap q[1],q[2];"
PERMUTED = "// i 0 1 2\n// o 1 2 0\n" + HEAD + "t q[0];"
ROUTED = "// i 1 2 0\n// o 2 0 1\n" + HEAD + "t q[1];"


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
