import pytest

import plan_cnot
from plan_cnot.cli.main import main

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\n'
SWAPS = HEAD + "t q[0]; swap q[0],q[1]; swap q[1],q[2];"
PERMUTED = "// i 0 1 2\n// o 1 2 0\n" + HEAD + "t q[0];"
ROUTED = "// i 1 2 0\n// o 2 0 1\n" + HEAD + "t q[1];"
BITS, READ = HEAD + "creg c[1];", "measure q[0] -> c[0];"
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
        (BITS + "t q[0];" + READ, BITS + READ, "", 0, "equivalent"),
        (BITS + "t q[1];" + READ, BITS + READ, "", 3, "cannot decide"),
        (BITS + "t q[1]; cz q[0],q[1];" + READ, BITS + "t q[1];" + READ, "", 3, "cannot decide"),
        (BITS + "t q[0]; h q[0];" + READ, BITS + "h q[0];" + READ, "", 1, "different"),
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


HEAD_3 = 'OPENQASM 3; include "stdgates.inc";'
ONE = HEAD_3 + "qubit q;"


def verdict(before, after, folder):
    for name, text in (("before", before), ("after", after)):
        (folder / name).write_text(text)
    return main(["verify", str(folder / "before"), str(folder / "after")])


@pytest.mark.parametrize(
    ("pattern", "ours", "theirs"),
    [
        ('bit[2] c = "#"; h q;', "01", "10"),
        ("bit c#; h q;", "", " = 1"),
        ("int n = #;", "1", "2"),
        ("# bit c; c = measure q;", "output", ""),
        ("const angle x = #; rz(x) q;", "0.1", "2.0"),
        ("const angle x = #; gate g a { rz(x) a; } g q;", "0.1", "2.0"),
        ("const int k = 1 << #; rz(pi / k) q;", "1", "2"),
        ("const int n = #; const angle x = n; rz(x) q;", "1", "2"),
        ("const int n = #; input angle[n] x; rz(x) q;", "2", "20"),
        ("const uint[#] k = 5; rz(k) q;", "2", "8"),
        ("# rz(x) q;", "input float x;", "const float[32] x = 1;"),
        ("# c[0] = measure q;", "bit[1] c; bit[1] d;", "bit[1] d; bit[1] c;"),
        ("bit[1] #; bit[1] c; c[0] = measure q;", "d", "d; bit e"),
        ("# = measure q;", "extern f(); bit[2] c; c[0]", "bit[2] d; d[1]"),
        ("#;", "qubit a; qubit b; x a", "qubit b; qubit a; x b"),
        ("input float a; rz(# * a) q;", "1e-12", "0"),
        ("input float a; rz(# * a) q;", "1.0", "1.00000000000000000001"),
        ("input float a; rz(# * a) q;", "1e-300", "2e-300"),
        ("rz(#) q;", "100000000000000000000.0", "100000000000000000001.0"),
        ("rz(#) q;", "4e20 * pi", "0"),
        ("gate p(t) a { U(0, 0, t + #) a; } p(100.0) q;", "floor(t * t / 1000)", "0"),
        ("gate p(t) a { U(0, 0, t * #) a; } p(1e14) q;", "1.00000000000001", "1"),
        ("pragma noise #\n h q;", "0.1", "0.2"),
    ],
)
def test_a_difference_outside_the_gates_is_not_missed(pattern, ours, theirs, tmp_path):
    ours, theirs = (ONE + pattern.replace("#", part) for part in (ours, theirs))
    assert verdict(ours, theirs, tmp_path) in (1, 3)
    assert verdict(theirs, ours, tmp_path) in (1, 3)
    assert verdict(ours, ours + "x q; x q;", tmp_path) == 0


@pytest.mark.parametrize(
    ("before", "after", "code"),
    [
        ("const angle x = 0.1; rz(x) q;", "rz(0.1) q;", 3),
        ("const float x = 0.1; rz(2 * x) q;", "const float x = 0.2; rz(x) q;", 0),
        ("bit c; c = measure q;", "bit d; d = measure q;", 0),
        ("input float a; rz(a / 3) q; rz(2 * a / 3) q;", "input float a; rz(a) q;", 0),
        ("rz(4000000 * pi) q;", "", 0),
    ],
)
def test_other_declarations_are_no_difference(before, after, code, tmp_path):
    assert verdict(ONE + before, ONE + after, tmp_path) == code


def test_an_output_line_may_name_just_the_measured_wires(tmp_path):
    head = HEAD.replace("q[3]", "q[30]") + "creg c[1]; h q; t q;"
    before = head + "cx q[0],q[1]; h q[1]; measure q[1] -> c[0];"
    after = "// o 2\n" + head + "cx q[0],q[1]; swap q[1],q[2]; swap q[0],q[9]; h q[2];"
    after += "measure q[2] -> c[0];"
    assert verdict(before, after, tmp_path) == verdict(after, before, tmp_path) == 0
    assert verdict(before, after.replace("h q[2]", "h q[1]"), tmp_path) in (1, 3)


def test_layouts_are_part_of_a_circuit(tmp_path):
    assert verdict(PERMUTED, HEAD + "t q[0];", tmp_path) == 3


def test_a_second_pass_still_stands_for_the_original(tmp_path):
    once = "// i 1 2 0\n// o 2 0 1\n" + HEAD + "t q[1]; swap q[0],q[2];"
    original = SWAPS + "swap q[1],q[0];"
    assert verdict(original, once, tmp_path) == 0
    twice = plan_cnot.optimize(once, permute=True, heuristic=True, jobs=1)
    assert twice.after.cnots == 0 and twice.initial_layout == (0, 1, 2)
    assert verdict(original, twice.qasm, tmp_path) == verdict(once, twice.qasm, tmp_path) == 0


@pytest.mark.parametrize("flags", [[], ["--route"]])
def test_a_subroutine_is_not_passed_off_as_on_the_device(flags, tmp_path, capsys):
    (tmp_path / "in").write_text(SUBROUTINES + "join(q[0], q[2]);")
    assert main(["optimize", str(tmp_path / "in"), "--coupling", "line-3", *flags]) == 2
    assert "join() on qubits 0, 2 (line 3) cannot be kept" in capsys.readouterr().err
