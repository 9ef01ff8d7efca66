import random
from fractions import Fraction

import pytest
from qiskit.circuit.library import PermutationGate
from qiskit.quantum_info import Operator

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, cnot
from cnot_core.circuit.terms import as_ladders, rotation
from cnot_core.errors import EngineError
from cnot_core.network import Schedule, circuit_of, network_of
from cnot_core.pauli import X, Y, Z
from plan_cnot.formats.qasm import parse_qasm, write_qasm
from plan_cnot.formats.qiskit_circuits import to_qiskit
from plan_cnot.rewrites.expand import expand
from tests.random_circuits import UNITARY, do_the_same, random_qasm


def operator_of(circuit, final=None):
    """With its phase, and with the outputs brought back from `final`."""
    written = to_qiskit(circuit.with_operations(as_ladders(circuit.operations)))
    if final:
        written.append(PermutationGate(final), written.qubits)
    return Operator(written)


def rewritten(circuit, **options):
    network = network_of(circuit, **options)
    return circuit_of(network, network.given)


@pytest.mark.parametrize("seed", range(30))
def test_a_circuit_comes_back_with_its_global_phase(seed):
    circuit = expand(parse_qasm(random_qasm(random.Random(seed), 4, 60, UNITARY), "in"))
    assert operator_of(*rewritten(circuit, relabels=seed % 2 == 1)) == operator_of(circuit)


@pytest.mark.parametrize("seed", range(20))
def test_rotations_about_strings_come_back(seed):
    draw = random.Random(seed)
    axes = [[(w, draw.choice((X, Y, Z))) for w in draw.sample(range(4), k)] for k in (1, 2, 3, 4)]
    terms = [rotation(draw.choice(axes), pi_times(draw.randint(-9, 9), 4)) for _ in range(12)]
    circuit = Circuit(4, tuple(terms))
    assert operator_of(*rewritten(circuit)) == operator_of(circuit)


@pytest.mark.parametrize("seed", range(20))
def test_other_operations_keep_their_meaning(seed):
    text = random_qasm(random.Random(seed), 4, 30, measured=seed % 2 == 0)
    result, _ = rewritten(expand(parse_qasm(text, "in")))
    assert do_the_same(text, write_qasm(result, range(4), range(4)))


def test_rotations_merge_through_any_clifford():
    through = [gate("h", 0), cnot(1, 0), gate("s", 1), gate("h", 0)]
    network = network_of(Circuit(2, (gate("t", 0), *through, gate("t", 0))))
    assert network.gates == ()


def test_a_sum_that_is_clifford_lets_others_merge():
    small = gate("rx", 0, params=(Angle(radians=1),))
    circuit = Circuit(1, (small, gate("t", 0), gate("t", 0), gate("ry", 0, params=small.params)))
    (only,) = network_of(circuit).gates
    assert abs(only.operation.params[0].radians) == 2


def test_rotations_do_not_merge_past_one_that_anticommutes():
    circuit = Circuit(1, (gate("t", 0), gate("h", 0), gate("t", 0), gate("h", 0), gate("t", 0)))
    assert len(network_of(circuit).gates) == 3


@pytest.mark.parametrize("dropped", [0, 2])
def test_a_schedule_that_lacks_an_entangler_is_refused(dropped):
    network = network_of(Circuit(2, (cnot(0, 1), gate("t", 1), cnot(0, 1))))
    steps = network.given.steps
    with pytest.raises(EngineError):
        circuit_of(network, Schedule(steps[:dropped] + steps[dropped + 1 :], (0, 1)))


def test_angles_that_cancel_but_for_rounding_leave_no_rotation():
    def gates_left(*angles):
        turns = (gate("rz", 0, params=(Angle(radians=Fraction(angle)),)) for angle in angles)
        return len(network_of(Circuit(1, tuple(turns))).gates)

    assert gates_left(0.1 + 0.2, -0.3) == 0
    assert gates_left(0.3 + 1e-12, -0.3) == gates_left(1e-16) == 1
