import re

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.quantum_info import Operator, Pauli, Statevector
from qiskit_aer import AerSimulator
from scipy.linalg import expm

import plan_cnot
from cnot_core.circuit.gates import gate
from cnot_core.errors import InputError
from plan_cnot.file_check import verify_files
from plan_cnot.formats.inputs import load_circuit
from plan_cnot.formats.qasm import parse_qasm, write_qasm
from plan_cnot.formats.qiskit_circuits import to_qiskit
from plan_cnot.verify.equivalence import Answer

BRAKET = "OPENQASM 3.0;\nbit[2] c;\nqubit[2] q;\n"
QUANTINUUM = 'OPENQASM 2.0;\ninclude "hqslib1.inc";\nqreg q[2];\ncreg c[2];\n'
OLD = QUANTINUUM.replace("hqslib1", "qelib1")
NEW = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nbit[2] c;\nqubit[2] q;\n'
A, B, C = 0.3, -1.1, 2.3
X, Y = Pauli("X").to_matrix(), Pauli("Y").to_matrix()


def turn(**angles):
    return expm(-0.5j * sum(angle * Pauli(name).to_matrix() for name, angle in angles.items()))


def axis(angle):
    return np.cos(angle) * X + np.sin(angle) * Y


def phase_at(index):
    return np.diag(np.exp(1j * A * (np.arange(4) == index)))


def loaded(text):
    return to_qiskit(parse_qasm(text))


@pytest.mark.parametrize(
    ("head", "call", "matrix"),  # with the first operand as the highest bit
    [
        (BRAKET, f"cphaseshift00({A})", phase_at(0)),
        (BRAKET, f"cphaseshift01({A})", phase_at(1)),
        (BRAKET, f"cphaseshift10({A})", phase_at(2)),
        (BRAKET, f"pswap({A})", (phase_at(1) @ phase_at(2))[[0, 2, 1, 3]]),
        (BRAKET, f"xy({A})", turn(XX=-A / 2, YY=-A / 2)),
        (BRAKET, f"yy({A})", turn(YY=A)),
        (BRAKET, f"gpi({A})", axis(A)),
        (BRAKET, f"gpi2({A})", expm(-0.25j * np.pi * axis(A))),
        (BRAKET, f"prx({A}, {B})", expm(-0.5j * A * axis(B))),
        (BRAKET, f"ms({A}, {B}, {C})", expm(-0.5j * C * np.kron(axis(A), axis(B)))),
        (BRAKET, "vi", np.array([[1 - 1j, 1 + 1j], [1 + 1j, 1 - 1j]]) / 2),
        (QUANTINUUM, f"U1q({A}, {B})", expm(-0.5j * A * axis(B))),
        (QUANTINUUM, "ZZ()", turn(ZZ=np.pi / 2)),
        (QUANTINUUM, f"Rxxyyzz({A}, {B}, {C})", turn(XX=A, YY=B, ZZ=C)),
    ],
    ids=lambda value: value[:14] if isinstance(value, str) else "",
)
def test_gates_have_their_makers_matrices(head, call, matrix):
    is_wide = len(matrix) == 4
    found = Operator(loaded(f"{head}{call} {'q[1], ' * is_wide}q[0];"))
    expected = Operator(matrix if is_wide else np.kron(np.eye(2), matrix))
    assert found == expected if head is BRAKET else found.equiv(expected)


def test_a_files_own_gate_does_not_change_a_dialects():
    own = loaded(BRAKET + f"gate x a {{ U(0, 0, 1) a; }} gpi({A}) q[0];")
    assert Operator(own) == Operator(np.kron(np.eye(2), axis(A)))


@pytest.mark.parametrize("run", [plan_cnot.optimize, plan_cnot.compile])
@pytest.mark.parametrize(
    ("head", "cx", "rest"),
    [(BRAKET, "cnot", "si q[0]; xy(0.3) q[0], q[1];"), (QUANTINUUM, "cx", "ZZ q[0], q[1];")],
    ids=["braket", "quantinuum"],
)
def test_the_result_is_in_the_same_dialect(run, head, cx, rest):
    text = head + f"{cx} q[0], q[1]; t q[0]; " * 2 + f"{cx} q[1], q[0]; {rest}"
    result = run(text, effort="fast", jobs=1)
    assert result.qasm.startswith(head) and "gate " not in result.qasm
    assert 0 < result.qasm.count(f"\n{cx} ") <= 3
    assert Operator(result.circuit).equiv(Operator(loaded(text)))


@pytest.mark.parametrize(("body", "is_braket"), [("int i = 0; i += 1;", False), ("i a;", True)])
def test_only_a_call_shows_the_dialect(body, is_braket):
    circuit = parse_qasm(BRAKET + f"def f(qubit a) {{ {body} }}")
    assert ("cnot" in write_qasm(circuit.with_operations([gate("cx", 0, 1)]))) == is_braket


def test_brakets_results_follow_their_qubits(tmp_path):
    text = BRAKET + "#pragma braket result expectation x(q[0]) @ z(q[1])\nswap q[0], q[1];\n"
    circuit = parse_qasm(text)
    moved = write_qasm(circuit.with_operations([]), (0, 1), (1, 0))
    assert moved.endswith("\n#pragma braket result expectation x(q[1]) @ z(q[0])\n")
    files = {"given": text, "right": moved, "wrong": moved.replace("x(q[1])", "x(q[0])")}
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    right, wrong = (
        verify_files(f"{tmp_path}/given", f"{tmp_path}/{n}", None, False)
        for n in ("right", "wrong")
    )
    assert (right.answer, wrong.answer) == (Answer.EQUIVALENT, Answer.UNDECIDED)
    with pytest.raises(InputError, match="takes all qubits"):
        write_qasm(parse_qasm(BRAKET + "#pragma braket result state_vector"), (0, 1), (1, 0))


@pytest.mark.parametrize(
    "text",
    [
        BRAKET + "h q[0];\n#pragma braket unitary([[0, -1.0im], [1.0im, 0]]) q[1]\nv q[1];\n",
        QUANTINUUM + "c[0] = c[1] ^ 1;\nif(c>=2) c = 0;\nif(c[0]!=0) RZZ(0.1) q[0],q[1];\n",
        NEW + "sxdg q[0];\nc[1] = measure_2 q[0];\nreset_2 q[0];\n",
    ],
    ids=["braket", "quantinuum", "cirq and ibm"],
)
def test_other_statements_are_written_as_they_came(text):
    assert write_qasm(parse_qasm(text)) == text


@pytest.mark.parametrize(
    ("condition", "holds"),
    [("c==1", 1), ("c[0]==1", 1), ("c[1]==1", 0), ("c[0]==2", 0), ("c!=1", 0), ("c<9", 1)],
)
def test_conditions_of_version_2_reach_qiskit(condition, holds):
    body = f"x q[0]; measure q[0] -> c[0]; if({condition}) x q[1]; measure q[1] -> c[1];"
    counts = AerSimulator().run(loaded(QUANTINUUM + body), shots=1).result().get_counts()
    assert counts == {f"{holds}1": 1}


def test_dialects_reach_qiskit_beside_conditions():
    built = loaded(NEW + "c[1] = measure_2 q[0]; if (c[1]) { reset_2 q[0]; sxdg q[1]; }")
    measurement, condition = built.data
    assert (measurement.name, measurement.clbits) == ("measure_2", (built.clbits[1],))
    assert [item.name for item in condition.operation.blocks[0]] == ["reset_2", "sxdg"]
    gates = "cnot q[0], q[1]; vi q[0]; ms(0.1, 0.2, 0.3) q[0], q[1]; xx(0.4) q[0], q[1];"
    text = BRAKET + f"if (c[0]) {{ {gates} }}\n#pragma braket result state_vector"
    block = loaded(text).data[0].operation.blocks[0]
    assert Operator(block) == Operator(loaded(BRAKET + gates))


def test_a_phase_may_name_qubits_or_be_a_gate_on_none():
    assert write_qasm(parse_qasm(OLD + "gphase(0.5) q[1]; if(c==1) gphase(1) q;")) == OLD
    text = NEW + "gate nothing(a) { } gate g(a) { gphase(2*a); } nothing(3) ; g(1); gphase(1) q;"
    assert write_qasm(parse_qasm(text)) == NEW + "gphase(3.0);\n"


def test_initialize_becomes_resets_and_gates_that_qiskit_reads():
    amplitudes = np.array([0.5, 0.5j, -0.5, 0.3 + 0.4j])
    circuit = QuantumCircuit(2)
    circuit.initialize(amplitudes)
    text = write_qasm(parse_qasm(qasm2.dumps(circuit)))
    built = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    assert built.count_ops()["reset"] == 2
    assert Statevector(built).equiv(Statevector(amplitudes))


@pytest.mark.parametrize(
    ("text", "wire"),
    [
        ("const int n = 2; h q[(n+1)/2];", 1),
        ("const int n = 1/2*2; h q[n];", 0),
        ("array[int[8], 3, 2] a; const uint n = sizeof(a, 1); h q[sizeof(a) - n];", 1),
        ("array[int[8], 3, 2] a; const uint n = sizeof(a[0]); h q[n - 1];", 1),
    ],
)
def test_indices_are_worked_out(text, wire):
    assert [op.qubits for op in parse_qasm(NEW + text).operations] == [(wire,)]


@pytest.mark.parametrize(
    ("text", "warns"),
    [
        (NEW + "ctrl @ U(1, 0, 0) q[0], q[1];", True),
        (NEW + "gate f a { U(1, 0, 0) a; } gate g a { f a; } negctrl @ g q[0], q[1];", True),
        (NEW + "ctrl @ u3(0, 1, 0) q[0], q[1];", True),
        (NEW + "U(1, 0, 0) q[0]; ctrl @ U(0, 1, 2) q[0], q[1]; ctrl @ h q[0], q[1];", False),
        (BRAKET + "h q[0]; ctrl @ U(1, 0, 0) q[0], q[1];", False),
    ],
)
def test_a_disputed_phase_under_a_control_is_warned_of(text, warns):
    assert bool(load_circuit(text).warnings) == warns


def test_added_gates_mean_the_same_by_the_specification():
    gates = [gate("h", 0), gate("cx", 0, 1), gate("sxdg", 1), gate("y", 0)]
    text = write_qasm(parse_qasm("OPENQASM 3.0; qubit[2] q;").with_operations(gates))
    specified = "gate V(a, b, c) q { U(a, b, c) q; gphase(a/2); }\ngate"
    by_specification = re.sub(r"\bU\(", "V(", text).replace("gate", specified, 1)
    expected = Operator(loaded(NEW + "h q[0]; cx q[0], q[1]; inv @ sx q[1]; y q[0];"))
    assert Operator(qasm3.loads(text)) == expected == Operator(qasm3.loads(by_specification))
    assert not load_circuit(text).warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BRAKET + "cx q[0], q[1];", "stdgates.inc"),
        (NEW + "cnot q[0], q[1];", "did you mean"),
        (OLD + "if(c<1) x q[0];", "only conditions such as"),
        (BRAKET + "h q[0];\n#pragma braket noise bit_flip(0.1) q[0]\n", "pragma"),
        (BRAKET + "#pragma braket result probability r[0]\n", "not a declared"),
        (NEW + "gate g a { reset a; } inv @ g q[0];", "takes no modifier"),
        (NEW + "gate g a { rz(c[0]) a; }", "only as an argument"),
        (NEW + "if (c[0] +) x q[0];", "Qiskit cannot hold"),
        (NEW + "h q[-1/2];", "must be an integer"),
        (NEW + "int a; const int n = sizeof(a);", "needs an array"),
        (OLD + "gate g(k) a { rz(k) a; } g(0.5j) q[0];", "not a number"),
    ],
)
def test_what_has_no_sure_meaning_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        loaded(text)
