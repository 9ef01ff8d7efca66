"""`transpile` with our stage on random circuits and backends, judged by Qiskit alone."""

import random

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator

pytestmark = pytest.mark.filterwarnings("error:plan-cnot")

ANGLE = Parameter("a")


def random_backend(draw, width):
    """A tree with edges of either direction or both, and perhaps one more edge."""
    edges = [(draw.randrange(wire), wire) for wire in range(1, width)]
    edges += [draw.sample(range(width), 2)] * draw.randrange(2)
    arcs = {arc for a, b in edges for arc in draw.choice([[(a, b)], [(b, a)], [(a, b), (b, a)]])}
    basis = [draw.choice(["cx", "cz", "ecr"]), "rz", "sx", "x"]
    arcs = [list(arc) for arc in sorted(arcs)]
    return GenericBackendV2(width, basis, coupling_map=arcs, seed=draw.randrange(1000))


def random_input(draw, width):
    circuit = QuantumCircuit(width, global_phase=draw.random())
    for _ in range(4):
        for _ in range(2):
            circuit.cx(*draw.sample(range(width), 2))
        angle = draw.choice([draw.uniform(-3, 3), 2 * ANGLE, ANGLE.sin()])
        draw.choice([circuit.rz, circuit.rz, circuit.rx, circuit.ry])(angle, draw.randrange(width))
        if draw.random() < 0.4:
            circuit.swap(*draw.sample(range(width), 2))
    circuit.swap(*draw.sample(range(width), 2))
    return circuit


def bound(circuit):
    return circuit.assign_parameters({ANGLE: 0.37}, strict=False)


@pytest.mark.parametrize("level", range(4))
def test_the_stage_keeps_the_operator_and_beats_qiskit(level):
    saved = 0
    for seed in range(4):
        draw = random.Random(10 * level + seed)
        width = draw.randint(3, 4)
        circuit, backend = random_input(draw, width), random_backend(draw, width + seed % 2)
        options = {"optimization_level": level, "seed_transpiler": seed}
        result = transpile(circuit, backend, optimization_method="plan_cnot", **options)
        padded = QuantumCircuit(backend.num_qubits).compose(bound(circuit), range(width))
        assert Operator.from_circuit(bound(result)) == Operator(padded)
        for item in result.data:
            wires = tuple(result.find_bit(qubit).index for qubit in item.qubits)
            assert backend.target.instruction_supported(item.name, wires)
        theirs = transpile(circuit, backend, **options)
        assert result.num_nonlocal_gates() <= theirs.num_nonlocal_gates()
        saved += theirs.num_nonlocal_gates() - result.num_nonlocal_gates()
    assert saved > 0


@pytest.mark.parametrize("seed", range(8))
def test_a_swap_that_qiskit_elided_is_recorded_once_when_it_places_the_qubits_again(seed):
    circuit = QuantumCircuit(3)
    circuit.x(0)
    circuit.cx([0, 1, 0], [1, 2, 2])
    circuit.swap(1, 2)
    line = [[0, 1], [1, 0], [1, 2], [2, 1]]
    backend = GenericBackendV2(3, ["cz", "rz", "sx", "x"], coupling_map=line, seed=seed)
    options = {"optimization_level": 3, "seed_transpiler": 1}
    result = transpile(circuit, backend, optimization_method="plan_cnot", **options)
    assert Operator.from_circuit(result) == Operator(circuit)
