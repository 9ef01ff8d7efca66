import math
import random
import subprocess
import sys
import threading

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import PermutationGate
from qiskit.quantum_info import Operator

from cnot_core.budget import Budget
from cnot_core.circuit.measures import two_qubit_gates
from cnot_core.circuit.operations import Kind
from plan_cnot.formats.qasm import parse_qasm, write_qasm
from plan_cnot.formats.qiskit_circuits import from_qiskit, to_qiskit
from plan_cnot.rewrites.blocks import resynthesized_blocks
from plan_cnot.rewrites.expand import expand
from plan_cnot.verify.blocks import check_blocks
from tests.random_circuits import do_the_same, random_qasm

FIXED = ["h", "s", "sdg", "x", "y", "z", "sx"]


def rebuilt(circuit, **options):
    """Judged by our check, and by Qiskit's matrices with their phase."""
    source = expand(from_qiskit(circuit))
    result = resynthesized_blocks(source, **options)
    check_blocks(source, result, permute=options.get("permute", False))
    found = to_qiskit(result.circuit)
    found.append(PermutationGate(result.final), found.qubits)
    values = {p: 0.4 + at for at, p in enumerate(circuit.parameters)}
    ours, theirs = (Operator(c.assign_parameters(values)).data for c in (found, circuit))
    assert np.abs(ours - theirs).max() < 1e-11
    return result


def count(result):
    return two_qubit_gates(result.circuit.operations).total


def runs_on_pairs(draw, qubits, blocks, names):
    circuit = QuantumCircuit(qubits)
    for _ in range(blocks):
        pair = draw.sample(range(qubits), 2)
        for _ in range(draw.randint(1, 6)):
            circuit.cx(*draw.sample(pair, 2))
            for wire in pair:
                name = draw.choice(names)
                getattr(circuit, name)(*[draw.uniform(-3, 3)] * name.startswith("r"), wire)
    return circuit


def canonical(x, y, z):
    """In six CNOTs and two more that cancel, between general one-qubit gates."""
    circuit = QuantumCircuit(2)
    circuit.u(0.3, 1.1, -0.7, 0)
    circuit.cx(0, 1)
    circuit.cx(0, 1)
    circuit.rxx(x, 0, 1)
    circuit.ryy(y, 0, 1)
    circuit.rzz(z, 0, 1)
    circuit.u(2.3, 0.1, 0.9, 1)
    return circuit


@pytest.mark.parametrize("names", [FIXED, [*FIXED, "t", "tdg"], ["rx", "ry", "rz"], ["rz", "x"]])
@pytest.mark.parametrize("seed", range(4))
def test_no_worse_than_qiskit_and_exact(names, seed):
    circuit = runs_on_pairs(random.Random(seed), 2 + seed, 10, names)
    plain = count(rebuilt(circuit))
    assert count(rebuilt(circuit, permute=True)) <= plain
    assert count(rebuilt(circuit, rzz=True)) <= plain
    if "rx" in names:
        peer = transpile(circuit, basis_gates=["cx", "u"], optimization_level=3, seed_transpiler=1)
        assert plain <= peer.count_ops()["cx"]


@pytest.mark.parametrize(
    ("angles", "cnots", "rzz", "permuted"),
    [
        ((0, math.pi, 0), 0, 0, 0),
        ((0, math.pi / 2, 0), 1, 1, 1),
        ((0.3, 0, 0), 2, 1, 2),
        ((0.3, 0.3, 0), 2, 2, 2),
        ((math.pi / 2, math.pi / 2, 0), 2, 2, 1),
        ((math.pi / 2, 0.3, math.pi / 2), 3, 3, 2),
        ((math.pi / 2, -math.pi / 2, math.pi / 2), 3, 3, 0),
        ((0.3, 0.3, 0.3), 3, 3, 3),
        # Nearly special ones are not rounded.
        ((1e-8, 1e-8, 1e-8), 3, 3, 3),
        ((0.3, 0.7, 1e-8), 3, 3, 3),
        ((0, math.pi / 2 + 1e-9, 0), 2, 1, 2),
    ],
)
def test_each_class_takes_its_fewest_gates(angles, cnots, rzz, permuted):
    circuit = canonical(*angles)
    found = [count(rebuilt(circuit, **o)) for o in ({}, {"rzz": True}, {"permute": True})]
    assert found == [cnots, rzz, permuted]


def test_a_tiny_rotation_is_not_taken_for_noise():
    circuit = QuantumCircuit(2)
    circuit.rzz(1e-13, 0, 1)
    assert count(rebuilt(circuit)) == 2


def test_blocks_merge_when_one_between_them_vanishes():
    half = runs_on_pairs(random.Random(1), 5, 25, ["rx", "ry", "rz"])
    assert count(rebuilt(half.compose(half.inverse()))) == 0


def test_a_diagonal_is_pushed_through_controls():
    circuit = QuantumCircuit(4)
    for angle in (0.3, 0.5, 0.7):
        circuit.compose(canonical(angle, 0.9, 1.1), [0, 1], inplace=True)
        circuit.cx(0, 2)
        circuit.cx(3, 1)
    assert count(rebuilt(circuit)) == 2 + 2 + 3 + 6


def test_no_needless_rotations_are_made():
    circuit = QuantumCircuit(2)
    for angle in (math.pi / 8, math.pi / 8):
        circuit.rxx(angle, 0, 1)
    angles = [a.eighths() for op in rebuilt(circuit).circuit.operations for a in op.params]
    assert None not in angles
    assert sum(eighths % 2 for eighths in angles) == 1


@pytest.mark.parametrize("seed", range(30))
def test_a_symbolic_rotation_between_cnots_is_one_rzz(seed):
    draw, circuit = random.Random(seed), QuantumCircuit(2)
    turned = draw.random() < 0.5
    circuit.cx(0, 1)
    getattr(circuit, draw.choice(["x", "z", "s", "y", "t"]))(0)
    draw.choice([circuit.rz, circuit.ry, circuit.p])(Parameter("a"), 1)
    getattr(circuit, draw.choice(["x", "z", "sx", "y"]))(1)
    if turned:
        circuit.h([0, 1])
    circuit.cx(*([1, 0] if turned else [0, 1]))
    assert count(rebuilt(circuit, rzz=True)) == 1
    assert count(rebuilt(circuit)) == 2


@pytest.mark.parametrize("seed", range(12))
def test_every_kind_of_operation_keeps_its_meaning(seed):
    text = random_qasm(random.Random(seed), 3, 40, measured=seed % 3 == 0)
    source, permute = expand(parse_qasm(text, "test")), bool(seed % 2)
    result = resynthesized_blocks(source, permute=permute)
    check_blocks(source, result, permute=permute)
    assert do_the_same(text, write_qasm(result.circuit), final=result.final)
    assert not permute or all(op.kind is not Kind.SWAP for op in result.circuit.operations)


def test_it_stops_with_its_budget():
    stop = threading.Event()
    stop.set()
    assert count(rebuilt(canonical(0.1, 0.2, 0.3), budget=Budget(stops=(stop,)))) == 8


def test_qiskit_is_not_imported():
    modules = "plan_cnot.rewrites.blocks, plan_cnot.rewrites.basis, plan_cnot.verify.blocks"
    code = f"import sys, {modules}; sys.exit('qiskit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
