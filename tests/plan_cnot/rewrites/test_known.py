"""Pruning by known states and final measurements, and its check."""

from random import Random

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import RemoveDiagonalGatesBeforeMeasure, RemoveResetInZeroState

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.edits import Edit, Edits
from cnot_core.circuit.gates import STANDARD_GATES, gate
from cnot_core.circuit.operations import Circuit, cnot
from cnot_core.circuit.terms import rotation
from cnot_core.errors import EngineError, InputError
from plan_cnot.formats.qasm import parse_qasm, write_qasm
from plan_cnot.formats.stim_circuits import RESET
from plan_cnot.rewrites.expand import expand
from plan_cnot.rewrites.known import pruned, zero_qubits
from plan_cnot.rewrites.known.knowledge import Fingerprints
from plan_cnot.verify.pruning import check_pruned
from tests.known_states import random_gates, state_after
from tests.random_circuits import EVERYTHING, do_the_same, loaded, random_qasm

HEADER = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[4]; creg c[4];'


def checked(circuit, zero=()):
    after, edits = pruned(circuit, zero)
    check_pruned(circuit, after, zero, edits)
    return after


def names(body, zero=()):
    return " ".join(op.name for op in checked(parse_qasm(HEADER + body), zero).operations)


@pytest.mark.parametrize(
    ("body", "zero", "left"),
    [
        ("t q[0]; cx q[0],q[1];", [0], ""),
        ("x q[0]; cx q[0],q[1];", [0], "x x"),
        ("h q[1]; cx q[0],q[1];", [1], "h"),
        ("x q[1]; h q[1]; cx q[0],q[1];", [1], "x h z"),
        ("x q[0]; ccx q[0],q[1],q[2]; cswap q[3],q[1],q[2];", [0, 3], "x cx"),
        ("x q[0]; x q[1]; ccx q[0],q[1],q[2];", [0, 1], "x x x"),
        ("cx q[0],q[1]; rzz(0.3) q[0],q[1];", [1], "cx"),
        ("rzz(0.3) q[0],q[1];", [1], "rz"),
        ("cx q[0],q[1]; t q[0]; tdg q[1];", [1], "cx"),
        ("cx q[0],q[1]; t q[0]; rx(1) q[0]; tdg q[1];", [1], "cx rx"),
        ("cx q[0],q[1]; t q[0]; rx(1) q[1]; tdg q[1];", [1], "cx t rx tdg"),
        ("rx(0.1) q[0]; cx q[0],q[1];", [0], "rx cx"),
        ("barrier q[0]; cx q[0],q[1]; cx q[2],q[1];", [0, 2], "barrier cx"),
        ("reset q[0]; reset q[0]; cx q[0],q[1];", [], "reset"),
        ("cx q[0],q[1]; reset q[0]; cx q[0],q[1]; cx q[1],q[2];", [1], "cx reset cx"),
        ("cx q[0],q[1]; rz(1) q[1]; cx q[0],q[1]; measure q -> c;", [], "measure " * 4),
        ("cx q[0],q[1]; t q[1]; cx q[0],q[1]; measure q[1] -> c[1];", [], "cx t cx measure"),
        ("t q[0]; cx q[0],q[1]; measure q[0] -> c[0];", [], "cx measure"),
        ("t q[0]; barrier q[0]; measure q[0] -> c[0];", [], "t barrier measure"),
        ("t q[0]; measure q[0] -> c[0]; h q[0];", [], "t measure h"),
    ],
)
def test_what_is_left(body, zero, left):
    assert names(body, zero) == left.strip()


def test_a_circuit_with_nothing_known_is_returned_itself():
    circuit = parse_qasm(HEADER + "t q[0]; t q[0]; cx q[0],q[1];")
    assert pruned(circuit).circuit is circuit


def test_qiskit_finds_nothing_more():
    diagonal = "z q[0]; cz q[0],q[1]; crz(1) q[2],q[3]; cu1(1) q[1],q[2]; rzz(1) q[0],q[3]; s q[1];"
    text = HEADER + "reset q[0]; h q;" + diagonal + "measure q -> c;"
    ours = loaded(write_qasm(checked(parse_qasm(text), range(4))))
    passes = PassManager([RemoveResetInZeroState(), RemoveDiagonalGatesBeforeMeasure()])
    assert isinstance(ours, QuantumCircuit)
    assert passes.run(ours).count_ops() == ours.count_ops() == {"h": 4, "measure": 4}


def test_symbols_stay_symbols():
    a, b = (Angle(symbols=frozenset({(name, 1)})) for name in "ab")
    gates = gate("rz", 1, params=(a,)), gate("cx", 0, 1), gate("p", 0, params=(a,))
    after = checked(Circuit(2, (*gates, rotation([(1, 1)], b))), [1])
    assert after.operations == (gate("cx", 0, 1), gate("rz", 1, params=(a + b,)))
    assert after.phase == Angle()


@pytest.mark.parametrize("name", STANDARD_GATES)
def test_each_gate_on_known_operands_with_its_phase(name):
    draw, known = Random(name), STANDARD_GATES[name]
    width = len(known.needs)
    for _ in range(6 * width):
        turns = [gate(draw.choice(["x", "h", "id", "sx"]), draw.randrange(width)) for _ in range(3)]
        params = tuple(pi_times(draw.randint(-9, 9), 7) for _ in range(known.params))
        circuit = Circuit(width, (*turns, gate(name, *range(width), params=params)))
        zero = draw.sample(range(width), draw.randint(1, width))
        assert np.allclose(state_after(circuit, zero), state_after(checked(circuit, zero), zero))


def test_random_gates_keep_the_state_and_its_phase():
    draw, saved = Random(1), 0
    for _ in range(150):
        circuit, zero = random_gates(draw, 4, 25), draw.sample(range(4), draw.randint(1, 4))
        after = checked(circuit, zero)
        saved += len(circuit.operations) - len(after.operations)
        assert np.allclose(state_after(circuit, zero), state_after(after, zero))
    assert saved > 500


def dynamic(draw):
    others = [*EVERYTHING, *["reset {0}"] * 8, *["t {0}", "cz {0},{1}"] * 4]
    circuit = parse_qasm(random_qasm(draw, 3, 14, others, measured=draw.random() < 0.6))
    return expand(circuit) if draw.random() < 0.5 else circuit


def test_circuits_with_every_kind_of_operation():
    draw = Random(2)
    for _ in range(60):
        circuit = dynamic(draw)
        assert do_the_same(write_qasm(circuit), write_qasm(checked(circuit)))


def test_the_check_accepts_no_wrong_deletion():
    draw, refused = Random(3), 0
    for _ in range(150):
        circuit = dynamic(draw)
        at = draw.randrange(len(circuit.operations))
        after = circuit.with_operations(op for i, op in enumerate(circuit.operations) if i != at)
        for edits in (Edits({at: Edit(())}, set()), Edits({}, {at})):
            try:
                check_pruned(circuit, after, (), edits)
            except EngineError:
                refused += 1
            else:
                assert do_the_same(write_qasm(circuit), write_qasm(after))
    assert 200 < refused < 290


def test_the_check_accepts_no_edit_that_was_right_for_another_circuit():
    draw, refused = Random(4), 0
    for _ in range(300):
        circuit, zero = random_gates(draw, 3, 12), draw.sample(range(3), 2)
        after, edits = pruned(circuit, zero)
        # The same Pauli gate in front of both changes signs, and so what the edits should be.
        flip = gate(draw.choice(["x", "h", "sx"]), zero[0])
        circuit, after = (c.with_operations([flip, *c.operations]) for c in (circuit, after))
        moved = {
            at + 1: Edit(parts, None if absorbed is None else absorbed + 1)
            for at, (parts, absorbed) in edits.by_states.items()
        }
        try:
            check_pruned(circuit, after, zero, Edits(moved, set()))
        except EngineError:
            refused += 1
        else:
            overlap = np.vdot(state_after(circuit, zero), state_after(after, zero))
            assert abs(overlap) == pytest.approx(1)
    assert refused > 150


def test_the_check_refuses_a_change_that_no_edit_names():
    circuit = parse_qasm(HEADER + "t q[0]; h q[1];")
    after, edits = pruned(circuit, [0])
    with pytest.raises(EngineError, match="changed more"):
        check_pruned(circuit, after.with_operations([]), [0], edits)


@pytest.mark.parametrize(
    ("zero", "qubits"),
    [("all", range(8)), (" 0, 3-5", [0, 3, 4, 5]), (None, []), (np.arange(2), [0, 1]), ([], [])],
)
def test_naming_the_zeros(zero, qubits):
    assert zero_qubits(zero, 6, 8) == set(qubits)


@pytest.mark.parametrize(
    "zero", ["", "0,", "6", "0-99999999999", "3-1", "-1", "a", "all,0", [-1], [0.5], [True], 3]
)
def test_bad_zeros(zero):
    with pytest.raises(InputError, match="zero"):
        zero_qubits(zero, 6, 8)


def test_a_long_walk_ends_only_once_nothing_is_known():
    """Qubit 2 stays |0> throughout, or is reset late; either way the last CNOT goes."""
    busy = [gate("h", 0), gate("t", 0), cnot(0, 1), gate("h", 1), gate("t", 1)] * 300
    for operations, zero in ((busy, [0, 1, 2]), ([*busy, RESET.on([2])], [0])):
        circuit = Circuit(3, (*operations, cnot(2, 0)))
        assert cnot(2, 0) not in pruned(circuit, zero).circuit.operations
    assert len(list(Fingerprints(3).while_known(busy, 0))) < len(busy) / 4
