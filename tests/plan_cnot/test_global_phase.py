"""The same seeded circuits through every door, judged with their global phase."""

import math
from random import Random

import cirq
import numpy as np
import pytest
from pytket.circuit import Circuit, OpType
from qiskit import qasm3, transpile
from qiskit.quantum_info import Operator
from qiskit.transpiler import PassManager

import plan_cnot
from plan_cnot.cli.main import main
from plan_cnot.qiskit_plugin import PlanCnotPass
from plan_cnot.toolkits import tket
from plan_cnot.toolkits.cirq import PlanCnotTransformer
from tests import compiled as kinds
from tests.compiled import act_alike, compiled, random_circuit, random_options
from tests.plan_cnot.qiskit_plugin.test_differential import random_backend

pytestmark = pytest.mark.parametrize("seed", range(3))

WITH_A_PHASE = [kind for kind in kinds.UNITARY if kind != "tableau"]
QUICKLY = {"effort": "fast", "jobs": 1}


def as_text(circuit):
    """Qiskit leaves the phase out."""
    return f"{qasm3.dumps(circuit)}gphase({circuit.global_phase});\n"


def inputs(draw):
    """(what is given, what it means)"""
    symbolic = draw.random() < 0.5
    circuit = random_circuit(draw, 3, 14, WITH_A_PHASE, symbolic=symbolic)
    text = as_text(
        random_circuit(draw, 3, 14, [*kinds.ROTATIONS, *kinds.STANDARD], symbolic=symbolic)
    )
    return (circuit, circuit), (text, qasm3.loads(text))


def assert_both_forms_are_right(meant, result, zero=()):
    for written in (result.circuit, qasm3.loads(result.qasm)):
        assert act_alike(meant, written, result.initial_layout, result.final_layout, zero)


def test_compile(seed):
    draw = Random(seed)
    for given, meant in inputs(draw):
        for options in (random_options(draw, 3), {"coupling": random_backend(draw, 4)}):
            zero = draw.sample(range(3), draw.choice([0, 0, 1, 3]))
            assert_both_forms_are_right(meant, compiled(given, zero=zero, **options), zero)


def test_optimize(seed):
    draw = Random(seed)
    for given, meant in inputs(draw):
        device = {"coupling": kinds.line(3), "directed": True, "route": True} if seed % 2 else {}
        options = {"expand": True, "merge_rotations": seed % 3 > 0, **device, **QUICKLY}
        assert_both_forms_are_right(meant, plan_cnot.optimize(given, **options))


@pytest.mark.parametrize("verb", ["compile", "optimize --expand --merge-rotations"])
def test_the_command(seed, verb, tmp_path):
    _, (text, meant) = inputs(Random(seed))
    given, written = tmp_path / "in.qasm", tmp_path / "out.qasm"
    given.write_text(text)
    flags = ["-o", str(written), "--effort", "fast", "--jobs", "1"]
    assert main([*verb.split(), str(given), *flags]) == 0
    assert act_alike(meant, qasm3.load(written))


def test_the_stage_and_the_pass(seed):
    draw = Random(seed)
    circuit, backend = random_circuit(draw, 3, 30, kinds.ROTATIONS), random_backend(draw, 3)
    circuit.cx([0, 1, 0, 1], [1, 0, 1, 0])
    options = {"optimization_level": 1, "seed_transpiler": 1}
    staged = transpile(circuit, backend, optimization_method="plan_cnot", **options)
    assert Operator.from_circuit(staged) == Operator(circuit)
    placed = transpile(circuit, backend, optimization_level=0, seed_transpiler=1)
    passed = PassManager([PlanCnotPass(backend.target, **QUICKLY)]).run(placed)
    assert passed != placed and Operator(passed) == Operator(placed)


def test_pytket(seed):
    draw, circuit = Random(seed), Circuit(3).add_phase(0.3)
    shapes = {"H": (1, 0), "V": (1, 0), "TK1": (1, 3), "U2": (1, 2), "PhasedX": (1, 2)}
    shapes |= {"CX": (2, 0), "ECR": (2, 0), "CU3": (2, 3), "ISWAP": (2, 1), "CCX": (3, 0)}
    for name in draw.choices([*shapes, *["CX"] * 5], k=25):
        width, count = shapes[name]
        angles = [draw.uniform(-4, 4) for _ in range(count)]
        circuit.add_gate(getattr(OpType, name), angles, draw.sample(range(3), width))
    result = circuit.copy()
    tket.PlanCnotPass(basis=kinds.BASES[seed % 5], **QUICKLY).apply(result)
    assert result != circuit and np.allclose(result.get_unitary(), circuit.get_unitary())


def test_cirq(seed):
    draw, qubits = Random(seed), cirq.LineQubit.range(3)
    gates = [cirq.H, cirq.X, cirq.Y, cirq.Z, cirq.CZ, cirq.ISWAP, cirq.XX, cirq.CCZ, *[cirq.CX] * 5]
    circuit = cirq.Circuit(cirq.global_phase_operation(1j), cirq.rz(math.tau).on_each(qubits))
    for gate in draw.choices(gates, k=25):
        power = draw.choice([1, 1, 0.5, draw.uniform(-4, 4)])
        circuit.append((gate**power).on(*draw.sample(qubits, gate.num_qubits())))
    basis = ["cx", "cz", "rzz", "clifford+rz"][seed % 4]
    result = PlanCnotTransformer(basis=basis, **QUICKLY)(circuit)
    assert result != circuit and np.allclose(cirq.unitary(result), cirq.unitary(circuit))
