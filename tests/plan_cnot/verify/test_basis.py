import random
from contextlib import nullcontext
from itertools import product

import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from cnot_core.circuit.rewriting import Basis, Translation
from cnot_core.errors import EngineError
from plan_cnot.formats.qasm import parse_qasm, write_qasm
from plan_cnot.rewrites.basis import in_basis
from plan_cnot.rewrites.expand import expand
from plan_cnot.verify.basis import check_basis
from tests.random_circuits import do_the_same, random_qasm

HEAD = 'OPENQASM 3.0; include "stdgates.inc"; input float a; qubit[3] q; bit[2] c;'
HEAD_2 = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2];'


def check(before, after, basis="cx"):
    source, written = (parse_qasm(HEAD + text, "test") for text in (before, after))
    check_basis(source, Translation(written), written, basis)


@pytest.mark.parametrize("basis", Basis)
def test_whatever_mutant_passes_does_the_same(basis):
    draw = random.Random(basis.value)
    text = random_qasm(draw, 3, 30)
    source = expand(parse_qasm(text, "test"), bodies=True)
    result = in_basis(source, basis)
    operations, refused = result.circuit.operations, 0
    for _ in range(30):
        at = draw.randrange(len(operations) - 1)
        one, following = operations[at : at + 2]
        change = draw.choice(
            [(following,), (following, one), (one.on(one.qubits[::-1]), following)]
        )
        mutant = result.circuit.with_operations((*operations[:at], *change, *operations[at + 2 :]))
        try:
            check_basis(source, result, mutant, basis)
        except EngineError:
            refused += 1
        else:
            assert mutant == result.circuit or do_the_same(text, write_qasm(mutant))
    assert refused > 5


@pytest.mark.parametrize(
    ("before", "right", "wrong"),
    [
        ("rz(a) q[0];", "h q[0]; rx(a) q[0]; h q[0];", "rz(1.000001*a) q[0];"),
        ("rz(0.3) q[0];", "rz(0.30000000000001) q[0];", "rz(0.30000001) q[0];"),
        ("x q[0]; cx q[0],q[1];", "cx q[0],q[1]; x q[0]; x q[1];", "cx q[0],q[1]; x q[0];"),
        ("t q[0]; c[0] = measure q[0];", "c[0] = measure q[0];", "x q[0]; c[0] = measure q[0];"),
        ("t q[0]; barrier q;", "rz(pi/4) q[0]; barrier q;", "barrier q; t q[0];"),
        ("if (c[0]) { z q[0]; }", "if (c[0]) s q[0]; if (c[0]) s q[0];", "if (c[1]) z q[0];"),
        (
            "if (c[0]) { x q[0]; y q[0]; }",
            "if (c[0]) z q[0];",
            "if (c[0]) id q[0]; z q[0]; if (c[0]) id q[0];",
        ),
        (
            "while (c[0]) { t q[0]; break; }",
            "while (c[0]) { p(pi/4) q[0]; break; }",
            "while (c[0]) { break; t q[0]; }",
        ),
    ],
)
def test_right_and_wrong(before, right, wrong):
    check(before, right)
    with pytest.raises(EngineError):
        check(before, wrong)


@pytest.mark.parametrize("on_control", ["id", "x", "y", "t", "h"])
@pytest.mark.parametrize("on_target", ["id", "z", "y", "sx", "h"])
def test_gates_pass_a_cnot_just_as_qiskit_has_them(on_control, on_target):
    before = f"{on_control} q[0]; {on_target} q[1]; cx q[0],q[1];"
    for z, x in product(("id", "z"), ("id", "x")):
        after = f"cx q[0],q[1]; {on_control} q[0]; {on_target} q[1]; {z} q[0]; {x} q[1];"
        ours, theirs = (QuantumCircuit.from_qasm_str(HEAD_2 + text) for text in (before, after))
        with nullcontext() if Operator(ours).equiv(theirs) else pytest.raises(EngineError):
            check(before, after)


def test_small_errors_add_up():
    check("cx q[0],q[1];", "rx(1e-10) q[0]; cx q[0],q[1];")
    with pytest.raises(EngineError):
        check("cx q[0],q[1];" * 100, "rx(1e-10) q[0]; cx q[0],q[1];" * 100)


@pytest.mark.parametrize(
    ("before", "after", "basis"),
    [
        ("cx q[0],q[1];", "cx q[0],q[1];", "cz"),
        ("if (c[0]) cz q[0],q[1];", "if (c[0]) cz q[0],q[1];", "cx"),
        ("rx(a) q[0];", "rx(a) q[0];", "clifford+rz"),
        ("s q[0];", "t q[0]; t q[0];", "clifford+rz"),
        ("t q[0]; t q[0];", "rz(0.1) q[0]; rz(pi/2 - 0.1) q[0];", "clifford+rz"),
    ],
)
def test_only_the_basis_will_do(before, after, basis):
    with pytest.raises(EngineError, match=r"basis|Clifford"):
        check(before, after, basis)
