import random
import time
from itertools import count

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator

from cnot_core.budget import Budget
from cnot_core.circuit.measures import measure
from plan_cnot.formats.qasm import parse_qasm, write_qasm
from plan_cnot.formats.qiskit_circuits import from_qiskit, to_qiskit
from plan_cnot.rewrites import merge
from plan_cnot.rewrites.merge import (
    as_written_gates,
    merge_rotations,
    merged_after_rejoining_hadamards,
    merged_after_splitting_gates,
    merged_as_rotations,
)
from plan_cnot.verify.equivalence import Answer, compare
from tests.random_circuits import ONE_QUBIT, UNITARY, do_the_same, loaded, random_qasm

HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\ncreg c[1];\n'
CLIFFORD_T = [f"{name} {{0}}" for name in ("h", "h", "t", "tdg", "s", "sdg", "x", "z")]
SPECIAL = ["u3(0,{a},{b}) {0}", "u2(0,pi) {0}", "id {0}", "sxdg {0}", "p({a}) {0}", "ry(1) {0}"]


def parsed(gates):
    return parse_qasm(HEADER + gates.replace("@a", "q[0]").replace("@b", "q[1]"), "test")


def summary(circuit):
    return " ".join(op.name + "".join(map(str, op.qubits)) for op in circuit.operations)


@pytest.mark.parametrize(
    ("gates", "expected"),
    [
        ("t @a; cx @a,@b; t @a;", "s0 cx01"),
        ("cx @a,@b; t @b; cx @a,@b; cx @b,@a; tdg @a;", "cx01 cx01 cx10"),
        ("h @a; t @a; h @a; h @a; tdg @a; h @a;", ""),
        ("h @a; swap @a,@b; h @b;", "cx01 cx10 cx01"),
        ("t @a; x @a; t @a;", "x0"),
        ("x @a; cx @a,@b; t @b;", "cx01 tdg1 x0 x1"),
        ("sx @b; cx @a,@b; sxdg @b;", "cx01"),
        ("ry(0.3) @a; ry(-0.3) @a;", ""),
        ("h @a; cx @a,@b; h @a;", "h0 cx01 h0"),
        ("t @a; barrier @a; t @a;", "t0 barrier0 t0"),
        ("t @a; measure @a -> c[0]; t @a; h @a;", "measure0 s0 h0"),
        ("x @a; measure @a -> c[0];", "x0 measure0"),
    ],
)
def test_what_merges(gates, expected):
    assert summary(merge_rotations(parsed(gates))) == expected


def test_a_rotation_between_hadamards_needs_one_vector_and_is_written_as_it_came():
    circuit = parsed("h @a; t @a; h @a;")
    assert summary(merged_as_rotations(circuit)) == "rx0"
    assert summary(merge_rotations(circuit)) == "h0 t0 h0"


def test_a_split_hadamard_is_put_together_again():
    split = merged_after_splitting_gates(merged_as_rotations(parsed("t @a; h @a; t @a;")))
    assert summary(split) == "rz0 rx0 rz0"
    assert summary(as_written_gates(merged_after_rejoining_hadamards(split))) == "t0 h0 t0"


@pytest.mark.parametrize("others", [CLIFFORD_T, ONE_QUBIT + SPECIAL, UNITARY])
def test_the_unitary_is_kept_with_its_phase(others):
    draw = random.Random(1)
    for _ in range(25):
        given = loaded(random_qasm(draw, draw.randint(1, 3), 30, others))
        merged = merged_as_rotations(from_qiskit(given))
        split = merged_after_splitting_gates(merged)
        for form in (merged, split, merged_after_rejoining_hadamards(split)):
            assert Operator(to_qiskit(as_written_gates(form))) == Operator(given)


def test_clifford_t_stays_clifford_t_with_no_more_t_gates():
    draw = random.Random(2)
    for _ in range(30):
        given = parse_qasm(random_qasm(draw, 3, 60, CLIFFORD_T), "test")
        result = as_written_gates(
            merged_after_rejoining_hadamards(
                merged_after_splitting_gates(merged_as_rotations(given))
            )
        )
        names = {op.name for op in result.operations}
        assert names <= {"cx", "h", "t", "tdg", "s", "sdg", "x", "z"}
        assert measure(result.operations).t_count <= measure(given.operations).t_count


def test_dynamic_circuits_keep_their_meaning():
    draw = random.Random(3)
    for _ in range(20):
        text = random_qasm(draw, 3, 30, measured=True)
        assert do_the_same(text, write_qasm(merge_rotations(parse_qasm(text, "test"))))


def test_symbolic_angles_add():
    theta = Parameter("theta")
    given = QuantumCircuit(2)
    given.p(theta, 0)
    given.cx(0, 1)
    given.rz(2 * theta, 0)
    result = to_qiskit(merge_rotations(from_qiskit(given)))
    assert result.size() == 2
    assert Operator(result.assign_parameters([0.7])) == Operator(given.assign_parameters([0.7]))


LARGE_ANGLES = ["1234567.8", "-99999.99", "100001*pi", "12345*pi/7", "10000*pi-31415.9"]
HUGE_ANGLES = ["1.0e12", "1.0e17", "123456789012345678901.0", "1.0e300", "100000000000000001*pi"]


@pytest.mark.parametrize("angle", LARGE_ANGLES + HUGE_ANGLES)
@pytest.mark.parametrize("shape", ["rz(#)", "p(#)", "rx(#)", "ry(#)", "u3(0,#,0.2)", "u3(#,1,#)"])
def test_large_angles_keep_their_meaning(shape, angle):
    big = shape.replace("#", angle)
    gates = f"x q[0]; {big} q[0]; rx(0.3) q[0]; t q[1]; {big} q[1]; rz(0.1) q[1]; h q[1];"
    given = parsed(gates)
    merged = merged_as_rotations(given)
    for form in (merged, merged_after_splitting_gates(merged)):
        text = write_qasm(as_written_gates(form))
        assert Operator(loaded(text)).equiv(Operator(loaded(HEADER + gates)), rtol=0)
        assert compare(given, parse_qasm(text, "result")).answer is Answer.EQUIVALENT


@pytest.mark.parametrize("angle", LARGE_ANGLES)
def test_large_angles_add_to_a_small_one_and_cancel_exactly(angle):
    (total,) = merge_rotations(parsed(f"rz({angle}) @a; rz(0.1) @a;")).operations
    assert abs(float(total.params[0])) < 4 * np.pi
    assert summary(merge_rotations(parsed(f"rz({angle}) @a; rz(-({angle})) @a;"))) == ""


@pytest.mark.parametrize("angle", HUGE_ANGLES)
def test_huge_angles_stay_as_written(angle):
    assert f"rz({angle})" in write_qasm(merge_rotations(parsed(f"rz({angle}) @a; t @a;")))


def test_a_sum_that_grows_large_keeps_its_digits_and_phase():
    given = QuantumCircuit(1, global_phase=0.4)
    for step in range(300):
        given.p(16e6 + step / 7, 0)
    result = to_qiskit(merge_rotations(from_qiskit(given)))
    assert result.size() == 1
    assert np.abs(Operator(result).data - Operator(given).data).max() < 1e-10


def test_the_first_pass_stops_with_its_budget_and_keeps_what_it_has(monkeypatch):
    given = parsed("t @a; t @a; cx @a,@b; h @a;" * 50)
    monkeypatch.setattr(merge, "_OPERATIONS_BETWEEN_CHECKS", 8)
    monkeypatch.setattr(time, "monotonic", count().__next__)  # each look at the clock is a tick
    result = merge_rotations(given, Budget(deadline=10))
    assert 0 < measure(result.operations).t_count < 100
    assert Operator(to_qiskit(result)) == Operator(to_qiskit(given))
