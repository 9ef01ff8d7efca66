"""`transpile` with our stage on random circuits and backends, judged by Qiskit alone."""

import math
import random

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, Statevector

pytestmark = pytest.mark.filterwarnings("error:plan-cnot")

ANGLE = Parameter("a")


def random_backend(draw, width, **options):
    """A tree with edges of either direction or both, and perhaps one more edge."""
    edges = [(draw.randrange(wire), wire) for wire in range(1, width)]
    edges += [draw.sample(range(width), 2)] * draw.randrange(2)
    arcs = {arc for a, b in edges for arc in draw.choice([[(a, b)], [(b, a)], [(a, b), (b, a)]])}
    basis = [draw.choice(["cx", "cz", "ecr"]), "rz", "sx", "x"]
    arcs = [list(arc) for arc in sorted(arcs)]
    return GenericBackendV2(width, basis, coupling_map=arcs, seed=draw.randrange(1000), **options)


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


def loss(circuit, target):
    """Fails on an instruction that the target does not have."""
    total = 0
    for item in circuit.data:
        if item.name != "barrier":
            wires = tuple(circuit.find_bit(qubit).index for qubit in item.qubits)
            total -= math.log1p(-(getattr(target[item.name][wires], "error", None) or 0))
    return total


def both_results(circuit, backend, **options):
    ours = transpile(circuit, backend, optimization_method="plan_cnot", **options)
    return ours, transpile(circuit, backend, **options)


@pytest.mark.parametrize("level", range(4))
def test_the_stage_keeps_the_operator_and_beats_qiskit(level):
    saved = 0
    for seed in range(4):
        draw = random.Random(10 * level + seed)
        width = draw.randint(3, 4)
        circuit, backend = random_input(draw, width), random_backend(draw, width + seed % 2)
        layout = draw.sample(range(backend.num_qubits), width) if seed > 1 else None
        options = {"optimization_level": level, "seed_transpiler": seed, "initial_layout": layout}
        result, theirs = both_results(circuit, backend, **options)
        padded = QuantumCircuit(backend.num_qubits).compose(bound(circuit), range(width))
        assert Operator.from_circuit(bound(result)) == Operator(padded)
        assert len(result.layout.final_index_layout()) == width
        if layout or level == 0:
            assert result.layout.initial_index_layout(True) == (layout or list(range(width)))
        gain = loss(theirs, backend.target) - loss(result, backend.target)
        assert gain >= 0
        saved += gain
    assert saved > 0


def outcomes(circuit):
    """The probability of each value of the classical bits, by following every branch."""

    def follow(items, state, bits):
        for at, (operation, wires, clbits) in enumerate(items):
            if operation.name in ("measure", "reset"):
                for value in (0, 1):
                    end = value if clbits else 0
                    part = state.evolve(Operator(np.outer(*np.eye(2)[[end, value]])), wires)
                    if part.probabilities().sum() > 1e-12:
                        yield from follow(
                            items[at + 1 :], part, bits | dict.fromkeys(clbits, value)
                        )
                return
            if operation.name == "if_else":  # on bit 0
                taken = operation.blocks[1 - bits[0] :][:1]
                inner = [item for block in taken for item in listed(block, wires)]
                yield from follow(inner + items[at + 1 :], state, bits)
                return
            if operation.name not in ("barrier", "delay"):
                state = state.evolve(operation, wires)
        yield sum(value << bit for bit, value in bits.items()), state.probabilities().sum()

    def listed(block, wires):
        def at(bits):
            return [block.find_bit(bit).index for bit in bits]

        return [(i.operation, [wires[q] for q in at(i.qubits)], at(i.clbits)) for i in block.data]

    found, wires = np.zeros(2**circuit.num_clbits), range(circuit.num_qubits)
    for value, chance in follow(
        listed(circuit, wires), Statevector.from_label("0" * len(wires)), {}
    ):
        found[value] += chance
    return found


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("middle", ["delay", "two-qubit branch", "wide branch"])
def test_measured_circuits_keep_their_outcomes(middle, level):
    draw, circuit = random.Random(f"{middle} {level}"), QuantumCircuit(3, 4)
    backend = random_backend(draw, 4, control_flow=True)
    circuit.h([0, 1])
    circuit.compose(bound(random_input(draw, 3)), inplace=True)
    circuit.measure(1, 0)
    options = {"optimization_level": level, "seed_transpiler": 1}
    if middle == "delay":
        circuit.delay(160, 2)
        options["scheduling_method"] = "alap"
    else:
        circuit.reset(1)
        with circuit.if_test((0, 1)):
            circuit.ry(0.7, 0)
            circuit.cx(0, 2)
            if middle == "wide branch":
                circuit.cx(2, 1)
    circuit.compose(bound(random_input(draw, 3)), inplace=True)
    circuit.measure(range(3), range(1, 4))
    result = transpile(circuit, backend, optimization_method="plan_cnot", **options)
    assert result.metadata["plan_cnot"]["result"] == "plan_cnot"
    assert np.allclose(outcomes(result), outcomes(circuit))
    if middle == "delay":
        assert len(result.op_start_times) == len(result.data)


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
