import contextlib
import random
import re

import pytest

from cnot_core.errors import InputError
from plan_cnot.formats.inputs import load_circuit
from plan_cnot.formats.qasm import parse_qasm, statements, write_qasm
from tests.qasm_samples import HEAD_2, HEAD_3, RICH_2, RICH_3

DOUBLING = "".join(f"gate g{i + 1} a {{ g{i} a; g{i} a; }}" for i in range(40))


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("cx q[0],q[3];", "index 3 is out of range"),
        ("cx q[0],q;", "same qubit twice"),
        ("cx q[0];", "acts on 2"),
        ("rz q[0];", "takes 1 parameter"),
        ("rz(1/0) q[0];", "divides by zero"),
        ("rz(1e999999999) q[0];", "no real value"),
        ("rz(theta) q[0];", "'theta' is not defined"),
        ("rz(" + "(" * 5000 + "1" + ")" * 5000 + ") q[0];", "nests too deeply"),
        ("CNOT q[0],q[1];", "did you mean 'cx'"),
        ("h q[0]\nh q[1];", "missing"),
        ("h q[0]", "no ';'"),
        ("qreg q[2];", "already declared"),
        ("qreg r[4000000000];", "limit is 8,192"),
        ("creg r[4000000000];", "limit"),
        ("qreg r[2]; cx q,r;", "differ in size"),
        ("gate g a { g a; }", "'g' is not defined"),
        ("gate g0 a { }" + DOUBLING + "g40 q[0];", "nested gate definitions"),
        ("if(c==0) measure q -> c;", "its own condition"),
        ('include "nowhere.inc";', "cannot find"),
        ("/* open", "no ';'"),
    ],
    ids=lambda value: value[:20],
)
def test_version_2(statement, message):
    with pytest.raises(InputError, match=f"^a.qasm, line 5: .*{message}"):
        parse_qasm(HEAD_2 + statement, "a.qasm")


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("int i = 0; h q[i];", "known before the run"),
        ("for int i in [0:999999999999] h q[i % 3];", "limit"),
        ("for int i in [0:2] { h q[i]; if (c[0]) break; }", "'break' is not supported"),
        ("defcal x q { }", "calibrations"),
        ("end;", "'end'"),
        ("h q[0]; pragma noise q[0]\n", "pragma"),
        ("rz(2^3) q[0];", r"\*\*"),
        ("input float a; a = 1;", "cannot be assigned"),
        ("if (d) x q[0];", "'d' is not defined"),
        ("{" * 100, "nested blocks"),
    ],
    ids=lambda value: value[:20],
)
def test_version_3(statement, message):
    with pytest.raises(InputError, match=f"^a.qasm, line 5: .*{message}"):
        parse_qasm(HEAD_3 + statement, "a.qasm")


def test_a_file_that_includes_itself(tmp_path):
    (tmp_path / "a.qasm").write_text('include "a.qasm";')
    with pytest.raises(InputError, match="include itself"):
        load_circuit(tmp_path / "a.qasm")


@pytest.mark.parametrize("text", [RICH_2, RICH_3], ids=["2", "3"])
def test_damaged_text_is_refused_or_reads_back(text):
    draw, pieces = random.Random(0), re.findall(r"\w+|\W", text)
    strays = [*pieces, *"\"'$@#\\\0²٣", "-1", "9" * 30, "1e400", "0"]
    for _ in range(400):
        damaged, circuit = list(pieces), None
        for _ in range(draw.choice((1, 1, 2))):
            at = draw.randrange(len(damaged))
            damaged[at : at + draw.randrange(3)] = draw.sample(strays, draw.randrange(2))
        with contextlib.suppress(InputError):
            circuit = parse_qasm("".join(damaged))
        if circuit:
            again = parse_qasm(write_qasm(circuit))
            assert [op[:-1] for op in again.operations] == [op[:-1] for op in circuit.operations]


def test_a_subroutine_cannot_reach_qubits_behind_our_back():
    head = 'OPENQASM 3; include "stdgates.inc"; qubit[2] q;'
    parse_qasm(head + "def f(qubit[2] q) { h q; } def g(qubit[2] r) { let q = r; h q; }")
    with pytest.raises(InputError, match="only if it is passed"):
        parse_qasm(head + "def f() { h q[0]; }")


def test_nested_loops_are_refused_before_they_are_unrolled():
    loops = "".join(f"for int {name} in [0:1500] {{" for name in "ijk")
    with pytest.raises(InputError, match="exceeds the limit"):
        parse_qasm(f"qubit[2] q; {loops} U(0, 0, 0) q[(i + j + k) % 2]; }}}}}}")


@pytest.mark.parametrize(
    "body",
    [
        "qubit[8000] r;" + "".join(f"rz({k}) r[0:7999];" for k in range(501)),
        "qubit[8000] r; bit[8000] m;" + "m = measure r;" * 501,
        "for int i in [0:3000] { for int j in [1:i*i*i*i] { cx q[(i+j)%2], q[2]; } }",
        "for int i in [1:2500000] { h q[i % 3]; }",
    ],
    ids=["broadcasts", "measurements", "growing loops", "a loop just past it"],
)
def test_what_is_past_the_limit_is_not_built(body, monkeypatch):
    built, place = [], statements.placed
    monkeypatch.setattr(statements, "placed", lambda *a: built.append(None) or place(*a))
    with pytest.raises(InputError, match="exceeds the limit"):
        parse_qasm(HEAD_3 + body)
    assert len(built) < 10_000
