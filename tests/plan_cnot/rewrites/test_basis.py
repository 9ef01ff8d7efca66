import random
from collections import Counter

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator

from cnot_core.circuit.angle import pi_times
from cnot_core.circuit.measures import measure, two_qubit_gates
from cnot_core.circuit.operations import Circuit, Kind, flattened
from cnot_core.circuit.rewriting import Basis
from cnot_core.circuit.terms import rotation
from cnot_core.pauli import X, Y, Z
from plan_cnot.formats.qasm import parse_qasm, write_qasm
from plan_cnot.formats.qiskit_circuits import from_qiskit, to_qiskit
from plan_cnot.rewrites.basis import in_basis, two_qubit_gates_in
from plan_cnot.rewrites.expand import expand
from plan_cnot.verify.basis import check_basis
from tests.random_circuits import EVERYTHING, do_the_same, random_qasm

OLD = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; creg c[3];'
NEW = 'OPENQASM 3.0; include "stdgates.inc"; input float a; input float b; qubit[3] q; bit[3] c;'
CLIFFORD_T = ["h", "s", "sdg", "x", "y", "z", "t", "tdg", "sx"]
JOINED = [basis for basis in Basis if basis is not Basis.CLIFFORD_RZ]


def translated(text, basis, allows=None):
    """As text and as read back, and verified."""
    source = expand(parse_qasm(text, "test"), bodies=True)
    result = in_basis(source, basis, allows)
    written = parse_qasm(out := write_qasm(result.circuit), "result")
    check_basis(source, result, written, basis)
    assert two_qubit_gates_in(source, basis) == two_qubit_gates(written.operations)
    return out, written


def names(body, basis="cx", head=NEW):
    return " ".join(op.name for op in flattened(translated(head + body, basis)[1].operations))


def random_circuit(draw, symbols, gates=40):
    circuit = QuantumCircuit(3)
    for _ in range(gates):
        name = draw.choice(["cx"] * 4 + ["swap", "h", "rz", "p", "u", "rx", "ry", *CLIFFORD_T])
        choices = [*symbols, *(-s / 2 for s in symbols), 0.3, np.pi, np.pi / 2, draw.uniform(-3, 3)]
        count = {"u": 3, "p": 1}.get(name, int(name[0] == "r"))
        wires = draw.sample(range(3), 2 if name in ("cx", "swap") else 1)
        getattr(circuit, name)(*draw.choices(choices, k=count), *wires)
    return circuit


@pytest.mark.parametrize("basis", Basis)
@pytest.mark.parametrize("seed", range(8))
def test_the_operator_is_kept_with_its_phase(basis, seed):
    symbols = [Parameter("a"), Parameter("b")][: seed % 3]
    circuit = random_circuit(random.Random(seed), symbols)
    source = from_qiskit(circuit)
    result = in_basis(source, basis, (lambda a, b: a < b) if seed % 2 else None)
    check_basis(source, result, result.circuit, basis)
    values = {p: 0.4 + at for at, p in enumerate(circuit.parameters)}
    ours, theirs = (
        Operator(c.assign_parameters(values)).data for c in (to_qiskit(result.circuit), circuit)
    )
    assert np.abs(ours - theirs).max() < 1e-12
    pairs = [op.qubits for op in result.circuit.operations if len(op.qubits) == 2]
    assert not seed % 2 or all(a < b for a, b in pairs)


@pytest.mark.parametrize("basis", Basis)
@pytest.mark.parametrize("seed", range(4))
def test_every_kind_of_operation_keeps_its_meaning(basis, seed):
    kinds = [*EVERYTHING, "if(c=={v}) ccx {0},{1},{2}", "if(c=={v}) mixer {0},{1}"]
    text = random_qasm(random.Random(seed), 3, 40, kinds, measured=bool(seed % 2))
    out, written = translated(text, basis, lambda a, b: a > b)
    assert do_the_same(text, out)
    gates = (op for op in flattened(written.operations) if op.name == basis.two_qubit_gate)
    assert all(op.qubits[0] > op.qubits[1] for op in gates)
    if basis in JOINED:
        last = {}
        for op in written.operations:
            is_single = op.kind is Kind.STANDARD and len(op.qubits) == 1
            assert not (is_single and last.get(op.qubits[0]))
            last.update(dict.fromkeys(op.qubits, is_single))


@pytest.mark.parametrize("basis", Basis)
@pytest.mark.parametrize(
    "text",
    [
        OLD + "h q[0]; cx q[0],q[1]; u3(0.1,0.2,0.3) q[1]; cx q[0],q[1]; rx(pi/2) q[0]; t q[1];",
        "OPENQASM 2.0; qreg q[2]; U(pi/2,0,pi) q[0]; CX q[0],q[1]; U(0,0,0.3) q[1]; CX q[0],q[1];",
        NEW + "h q[0]; cp(a) q[0],q[1]; h q[1]; rz(b) q[1]; cx q[1],q[2]; sx q[2];",
        "OPENQASM 3.0; qubit[2] q; U(pi/2,0,pi) q[0]; ctrl @ U(0.1,0.2,0.3) q[0], q[1];",
    ],
)
def test_qiskit_loads_the_text(text, basis):
    out, _ = translated(text, basis)
    is_new = "3.0" in text
    beyond_strict = "qelib1" in text and basis in (Basis.RZZ, Basis.CLIFFORD_RZ)
    legacy = {"custom_instructions": qasm2.LEGACY_CUSTOM_INSTRUCTIONS} if beyond_strict else {}
    loaded = [qasm3.loads(t) if is_new else qasm2.loads(t, **legacy) for t in (out, text)]
    ours, theirs = (Operator(c.assign_parameters([0.4, 1.7][: c.num_parameters])) for c in loaded)
    assert ours == theirs if is_new else ours.equiv(theirs)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("h q[0]; h q[0];", ""),
        ("t q[0]; t q[0];", "s"),
        ("s q[0]; sx q[0]; s q[0];", "h"),
        ("h q[0]; rz(0.3) q[0]; h q[0];", "rx"),
        ("h q[0]; t q[0];", "u3"),
        ("rz(1e-14) q[0];", "rz"),
        ("t q[0]; cx q[0],q[1]; tdg q[0];", "cx"),
        ("x q[1]; cx q[0],q[1]; cx q[2],q[1]; h q[1];", "cx cx ry"),
        ("h q[1]; cx q[1],q[0]; t q[1]; x q[1]; cx q[2],q[1]; h q[1];", "u3 cx cx ry"),
        ("h q[1]; cx q[0],q[1]; x q[1]; t q[1]; cx q[1],q[2]; h q[1];", "ry cx cx u3"),
        ("t q[0]; barrier q[0]; tdg q[0];", "t barrier tdg"),
        ("t q[0]; c[0] = measure q[0];", "measure"),
        ("h q[0]; rz(a) q[0]; h q[0];", "rx"),
        ("sx q[0]; p(a) q[0]; inv @ sx q[0];", "ry"),
        ("h q[0]; rz(a) q[0];", "u3"),
        ("ry(a) q[0]; h q[0];", "u3"),
        ("rz(a) q[0]; h q[0]; rz(b) q[0];", "u3"),
        ("rz(a) q[0]; ry(b) q[0]; rz(a) q[0];", "u3"),
        ("rz(a) q[0]; cx q[0],q[1]; x q[0]; rz(a) q[0]; x q[0];", "cx"),
        ("if (c[0]) { h q[0]; t q[0]; c[1] = measure q[1]; x q[1]; z q[1]; }", "u3 measure y"),
    ],
)
def test_runs_are_as_short_as_they_can_be(body, expected):
    assert names(body) == expected


def test_angles_are_written_plainly():
    out, _ = translated(OLD + "rz(0.1) q[0]; rz(0.2) q[0]; h q[1]; rz(pi/8) q[1]; h q[1];", "cx")
    assert out.endswith("rz(0.3) q[0];\nrx(pi/8) q[1];\n")


def test_a_large_ansatz_keeps_a_short_global_phase():
    circuit = QuantumCircuit(2)
    for layer in range(100):
        circuit.ry(Parameter(f"a{layer}"), 0)
        circuit.rz(Parameter(f"b{layer}"), 0)
        circuit.cx(1, 0)
    result = in_basis(source := from_qiskit(circuit), "cx")
    check_basis(source, result, result.circuit, "cx")
    assert len(result.circuit.phase.symbols) < 70


@pytest.mark.parametrize(
    ("body", "count"),
    [
        ("cx q[0],q[1];", 1),
        ("cx q[0],q[1]; rz(a) q[1]; cx q[0],q[1];", 1),
        ("cp(a) q[0],q[1]; crx(b) q[1],q[0];", 2),
        ("cp(0.1) q[0],q[1]; cz q[0],q[1]; crz(0.2) q[1],q[0];", 1),
        ("swap q[0],q[1];", 3),
        ("for int i in [0:3] { if (c[0]) { cp(a) q[2],q[1]; } else { x q[0]; } }", 1),
    ],
)
def test_a_block_takes_the_fewest_rzz_gates(body, count):
    assert names(body, "rzz").split().count("rzz") == count


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("h q[0]; s q[0]; s q[0]; h q[0];", "x"),
        ("x q[0]; t q[0]; x q[0];", "tdg"),
        ("t q[0]; t q[0];", "s"),
        ("rz(3*pi/4) q[0];", "tdg z"),
        ("rx(a) q[0];", "h rz h"),
        ("x q[0]; cx q[0],q[1]; x q[0]; x q[1];", "cx"),
        ("x q[0]; cx q[0],q[1]; cx q[0],q[2];", "x cx cx"),
    ],
)
def test_cliffords_are_joined_to_shortest_words(body, expected):
    assert names(body, "clifford+rz") == expected


@pytest.mark.parametrize("seed", range(5))
def test_clifford_and_t_stays_so(seed):
    kinds = [f"{name} {{0}}" for name in CLIFFORD_T] + ["ccx {0},{1},{2}"]
    text = random_qasm(random.Random(seed), 4, 80, kinds)
    source, written = expand(parse_qasm(text, "test")), translated(text, "clifford+rz")[1]
    assert not Counter(op.name for op in written.operations)["rz"]
    assert measure(written.operations).t_count <= measure(source.operations).t_count


@pytest.mark.parametrize(("basis", "count"), [("cx", 4), ("rzz", 3), ("clifford+rz", 4)])
def test_pauli_rotations_are_spelled_out(basis, count):
    source = Circuit(3, (rotation([(2, X), (0, Y), (1, Z)], pi_times(1, 5)),))
    result = in_basis(source, basis)
    check_basis(source, result, parse_qasm(write_qasm(result.circuit), "result"), basis)
    assert two_qubit_gates(result.circuit.operations).total == count


@pytest.mark.parametrize("basis", Basis)
def test_the_blocks_of_a_quantum_circuit_are_translated(basis):
    circuit = QuantumCircuit(3, 1)
    with circuit.if_test((0, 1)) as otherwise:
        circuit.crx(Parameter("a"), 2, 0)
        circuit.ccx(1, 2, 0)
    with otherwise:
        circuit.measure(1, 0)
        circuit.iswap(0, 1)
    source = expand(from_qiskit(circuit), bodies=True)
    result = in_basis(source, basis)
    built = to_qiskit(result.circuit)
    check_basis(source, result, from_qiskit(built), basis)
    ours, theirs = (c.assign_parameters([0.7]).data[0].operation.blocks for c in (built, circuit))
    assert Operator(ours[0]).equiv(Operator(theirs[0]))
    assert {i.name for block in ours for i in block.data if i.qubits[1:]} == {basis.two_qubit_gate}
