import random
from contextlib import suppress
from pathlib import Path

import pytest

from cnot_core.errors import InputError
from plan_cnot.cli.main import main
from plan_cnot.formats.inputs import Form
from plan_cnot.formats.qasm import write_qasm
from plan_cnot.formats.sources import load_for_compiling
from plan_cnot.run.delivery import verified_stim

EXAMPLES = Path(__file__).parents[2] / "examples"
HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\n'
SAMPLES = {
    "a.paulis": ("0.25 X0 Z2\n-1e-3*theta Y1\n0.5\n", Form.TERMS),
    "b.paulis": ("(0.5+0j) [] +\n-0.25 [X0 Y3]\n", Form.TERMS),
    "a.stim": ("R 0\nREPEAT 2 {\n  CX 0 1\n  SPP X0*!Z2\n}\nMX !1\n", Form.CLIFFORD),
    "b.stim": ("X 0\n", Form.CLIFFORD),
    "a.stabilisers": ("XZZX_\n-X1 Z2 Z3 X4\n", Form.STATE),
    "a.checks": ("HX\n1 1 1 1\nHZ\n1100\n0011\n", Form.STATE),
    "a.qasm": (HEAD + "x q[0];\n", Form.CIRCUIT),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_format_is_told_by_its_suffix_or_its_content(name, tmp_path):
    text, form = SAMPLES[name]
    (tmp_path / name).write_text(text)
    (tmp_path / "plain.txt").write_text(text, encoding="utf-16")
    found = [load_for_compiling(s) for s in (tmp_path / name, str(tmp_path / "plain.txt"), text)]
    assert {given.form for given in found} == {form}
    assert len({given.content.operations for given in found}) == 1


def test_one_line_is_a_text_unless_it_looks_like_a_path():
    forms = [load_for_compiling(text).form for text in ("0.5 X0 Z1", "H 0", "+XX")]
    assert forms == [Form.TERMS, Form.CLIFFORD, Form.STATE]
    for path in ("XX", "H 2.paulis", "my file"):
        with pytest.raises(InputError, match="cannot read it"):
            load_for_compiling(path)


@pytest.mark.parametrize("name", [name for name in SAMPLES if name != "a.qasm"])
def test_damaged_files_are_read_or_refused(name, tmp_path):
    draw, text = random.Random(name), SAMPLES[name][0]
    pieces = [*'XYZI_01 \n\t+-*!.,;:()[]{}#jé²٣"', "nan", "1e999", "9" * 5000, "HX", "M ", "if"]
    read = 0
    for trial in range(250):
        letters = list(text)
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(letters) + 1)
            letters[at : at + draw.randint(0, 2)] = draw.choices(pieces, k=draw.randint(0, 2))
        path = tmp_path / (name if trial % 2 else "plain")
        path.write_text("".join(letters))
        with suppress(InputError):
            read += bool(write_qasm(load_for_compiling(path).content))
    assert 0 < read < 250


@pytest.mark.parametrize(
    ("before", "after", "code"),
    [
        ("0.25 Z0 Z1", HEAD + "rzz(0.5) q[0],q[1];", 0),
        ("0.25 Z0 Z1", HEAD + "rzz(-0.5) q[0],q[1];", 1),
        ("H 0\nCX 0 1", HEAD + "h q; cz q[0],q[1]; h q[1];", 0),
        (HEAD + "swap q[0],q[1]; s q[0];", "# i 0 1\n# o 1 0\nS 1", 0),
        (HEAD + "swap q[0],q[1]; s q[0];", "S 1", 1),
        (HEAD + "creg c[2]; reset q; h q[0]; measure q -> c;", "R 0 1\nSQRT_Y 0\nM 0 1", 0),
        ("10\n11", "CX 0 1", 0),
        ("10\n11", "R 1\nCX 0 1", 3),
        ("R 0 1\nH 0\nCX 0 1", "R 0 1\nH 1\nCX 1 0", 0),
        ("R 0 1\nH 0\nCX 0 1", HEAD + "h q[1]; cx q[1],q[0]; z q[0];", 1),
        ("R 1\nCX 0 1", "R 1\nCZ 0 1\nCX 0 1", 0),
        ("R 1\nCX 0 1", "R 1\nCX 0 1\nZ 1", 1),
        ("R 1\nCX 0 1", "R 0 1\nCX 0 1", 3),
        ("R 0\nH 0\nM 0", "R 0\nH 0\nS 0\nM 0", 3),
        ("+XX\n-ZZ", "H 1\nX 0\nCX 1 0", 0),
        ("+XX\n-ZZ", "H 1\nCX 1 0", 1),
        ("+ZZ", "CX 0 1", 0),
        ("+ZZ", "I 0 1", 3),
        ("+ZZ", "R 0 1\nCX 0 1", 3),
        ("CX 0 1", "+ZZ", 2),
    ],
)
def test_verify_takes_them(before, after, code, tmp_path):
    (tmp_path / "a").write_text(before)
    (tmp_path / "b").write_text(after)
    assert main(["verify", str(tmp_path / "a"), str(tmp_path / "b")]) == code


def test_the_examples_verify_against_their_plain_circuits(tmp_path):
    terms, code = EXAMPLES / "heisenberg.paulis", EXAMPLES / "five-qubit-code.stabilisers"
    given, wires = load_for_compiling(code), tuple(range(5))
    (tmp_path / "a.stim").write_text(verified_stim(given.content, wires, wires, given.zeros))
    (tmp_path / "a.qasm").write_text(write_qasm(load_for_compiling(terms).content))
    assert main(["verify", str(code), str(tmp_path / "a.stim")]) == 0
    assert main(["verify", str(terms), str(tmp_path / "a.qasm")]) == 0
