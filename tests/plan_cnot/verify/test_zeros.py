"""Comparing circuits on states whose `zero` qubits are |0⟩."""

from random import Random

import numpy as np
import pytest

from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit
from plan_cnot.cli.main import main
from plan_cnot.verify.equivalence import Answer, compare
from tests.known_states import CLIFFORDS, random_gates, state_after


@pytest.mark.parametrize("names", [CLIFFORDS, [*CLIFFORDS, "t", "rotation", "ccx"]])
def test_the_answer_is_that_of_simulation(names):
    draw, equivalent = Random(0), 0
    for _ in range(200):
        body, zero = random_gates(draw, 3, 10), draw.sample(range(3), draw.randint(1, 3))
        head = random_gates(draw, 3, draw.randint(1, 3), names).operations
        a, b = draw.sample(range(3), 2)
        final = [{a: b, b: a}.get(wire, wire) for wire in range(3)]
        after = Circuit(3, (*head, *body.operations, gate("swap", a, b)))
        same = abs(np.vdot(state_after(body, zero), state_after(after, zero, final))) > 1 - 1e-9
        answer = compare(body, after, range(3), final, zero=zero).answer
        assert answer is (Answer.EQUIVALENT if same else Answer.DIFFERENT)
        equivalent += same
    assert 20 < equivalent < 100


def ghz(pairs, width=100):
    rest = [gate(name, wire) for wire in range(100) for name in ("t", "h")]
    return Circuit(width, (gate("h", 0), *(gate("cx", *pair) for pair in pairs), *rest))


def test_any_width_with_a_spare_wire_that_must_end_clean():
    chain, star = ghz((i, i + 1) for i in range(99)), [(0, i) for i in range(1, 101)]
    clean = ghz([*star, (5, 100), (100, 7)], 101)
    assert compare(chain, clean, zero=range(101)).answer is Answer.EQUIVALENT
    assert compare(chain, clean, zero=range(1, 101)).answer is Answer.EQUIVALENT
    assert compare(chain, clean, zero=range(100)).answer is Answer.DIFFERENT
    assert compare(chain, ghz(star, 101), zero=range(101)).answer is Answer.DIFFERENT


def test_the_command(tmp_path, capsys):
    header = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[40];'
    ending = "t q; x q; t q;"
    (tmp_path / "a.qasm").write_text(header + "rx(1) q[2]; cx q[0],q[2];" + ending)
    (tmp_path / "b.qasm").write_text(header + "rx(1) q[2];" + ending)
    (tmp_path / "c.qasm").write_text(header + "ry(1) q[2]; cx q[0],q[2];" + ending)
    (tmp_path / "d.qasm").write_text(header + "ry(1) q[2];" + ending)

    def verify(first, second, zero):
        return main(["verify", *(f"{tmp_path}/{n}.qasm" for n in (first, second)), "--zero", zero])

    assert [verify("a", "b", zero) for zero in ("all", "0", "1,3-5", "40")] == [0, 0, 1, 2]
    assert "qubits 0 to 39" in capsys.readouterr().err
    assert verify("c", "d", "0") == 0
