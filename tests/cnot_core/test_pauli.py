import random
from itertools import product

import numpy as np
import pytest
from qiskit import QuantumCircuit, quantum_info

from cnot_core.circuit.operations import Need
from cnot_core.pauli import ENTANGLERS, LETTERS, CliffordFrame, ParityFrame, Pauli, X, Y, Z

ON_TWO_WIRES = [Pauli(*fields) for fields in product(range(4), range(4), (0, 1))]


def theirs(pauli, width=2):
    letters = "".join("IZXY"[pauli.letter(wire)] for wire in reversed(range(width)))
    return quantum_info.Pauli(("", "i", "-", "-i")[pauli.phase] + letters)


def matrix(pauli):
    return theirs(pauli).to_matrix()


def add_entangler(circuit, a, p, b, q):
    to_z = QuantumCircuit(circuit.num_qubits)
    for wire, letter in ((a, p), (b, q)):
        if letter != Z:
            (to_z.h if letter == X else to_z.sx)(wire)
    circuit.compose(to_z, inplace=True)
    circuit.cz(a, b)
    circuit.compose(to_z.inverse(), inplace=True)


def assert_moves_as(unitary, move):
    for pauli in ON_TWO_WIRES:
        assert np.allclose(matrix(move(pauli)), unitary @ matrix(pauli) @ unitary.conj().T)


def test_letters_are_the_bits_of_a_need():
    assert (Z, X, Y) == (Need.Z, Need.X, Need.BOTH)


def test_a_string_tells_its_letters():
    pauli = -Pauli.of([(70, Y), (0, X), (3, Z)])
    assert pauli.letters() == [(0, X), (3, Z), (70, Y)]
    assert (pauli.weight, pauli.support, pauli.sign) == (3, 1 << 70 | 0b1001, -1)
    assert str(pauli) == "-X0 Z3 Y70"
    with pytest.raises(ValueError, match="not Hermitian"):
        _ = Pauli.on(0, X).times(Pauli.on(0, Z)).sign


def test_products_and_commutation():
    for first, second in product(ON_TWO_WIRES, repeat=2):
        assert theirs(first.times(second)) == theirs(first).dot(theirs(second))
        assert first.commutes_with(second) == theirs(first).commutes(theirs(second))


@pytest.mark.parametrize(
    ("name", "method", "wires"),
    [
        ("cx", Pauli.after_cnot, (0, 1)),
        ("cx", Pauli.after_cnot, (1, 0)),
        ("h", Pauli.after_hadamard, (1,)),
        ("swap", Pauli.after_swap, (1, 0)),
    ],
)
def test_a_string_moves_past_a_gate(name, method, wires):
    circuit = QuantumCircuit(2)
    getattr(circuit, name)(*wires)
    assert_moves_as(quantum_info.Operator(circuit).data, lambda pauli: method(pauli, *wires))


@pytest.mark.parametrize(("p", "q"), ENTANGLERS)
def test_a_string_moves_past_an_entangler(p, q):
    first, second = matrix(Pauli.on(1, p)), matrix(Pauli.on(0, q))
    unitary = (np.eye(4) + first + second - first @ second) / 2
    assert_moves_as(unitary, lambda pauli: pauli.after_entangler(1, p, 0, q))


@pytest.mark.parametrize("quarters", range(-2, 5))
@pytest.mark.parametrize("axis", [Pauli.on(0, Z), -Pauli.of([(0, Y), (1, X)])])
def test_a_string_moves_past_a_turn(axis, quarters):
    half = quarters * np.pi / 4
    unitary = np.cos(half) * np.eye(4) - 1j * np.sin(half) * matrix(axis)
    assert_moves_as(unitary, lambda pauli: pauli.after_turn(axis, quarters))


@pytest.mark.parametrize("seed", range(5))
def test_the_frame_writes_each_pauli_at_the_input(seed):
    draw, frame, circuit = random.Random(seed), CliffordFrame(4), QuantumCircuit(4)
    for _ in range(30):
        a, b = draw.sample(range(4), 2)
        frame.cnot(a, b)
        circuit.cx(a, b)
        letter, quarters = draw.choice(LETTERS), draw.randint(-3, 4)
        frame.turn(a, letter, quarters)
        (circuit.rz, circuit.rx, circuit.ry)[letter - 1](quarters * np.pi / 2, a)
        (a, b), (p, q) = draw.sample(range(4), 2), draw.choice(ENTANGLERS)
        frame.entangle(a, p, b, q)
        add_entangler(circuit, a, p, b, q)
        a, b = draw.sample(range(4), 2)
        frame.swap(a, b)
        circuit.swap(a, b)
    clifford = quantum_info.Clifford(circuit)
    for wire, letter in product(range(4), LETTERS):
        expected = theirs(Pauli.on(wire, letter), 4).evolve(clifford, frame="h")
        assert theirs(frame.axis(wire, letter), 4) == expected
    string = Pauli(draw.getrandbits(4), draw.getrandbits(4), 2)
    assert theirs(frame.at_input(string), 4) == theirs(string, 4).evolve(clifford, frame="h")


def test_the_parity_frame_is_the_clifford_frame_of_cnots():
    draw, signed, plain = random.Random(0), CliffordFrame(3), ParityFrame([1, 2, 4], [1, 2, 4])
    for _ in range(20):
        wires = draw.sample(range(3), 2)
        signed.cnot(*wires)
        plain.cnot(*wires)
    assert signed.z == [Pauli(z=vector) for vector in plain.z]
    assert signed.x == [Pauli(x=vector) for vector in plain.x]
