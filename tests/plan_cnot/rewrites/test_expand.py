import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit import Parameter, library
from qiskit.circuit.library import RYGate, get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, SparsePauliOp, random_clifford, random_unitary

from cnot_core.circuit.gates import STANDARD_GATES
from cnot_core.circuit.measures import TwoQubitGates, measure, two_qubit_gates
from cnot_core.circuit.operations import Kind, without_swaps
from cnot_core.circuit.terms import as_ladders
from cnot_core.errors import InputError
from plan_cnot.formats.qasm import parse_qasm, write_qasm
from plan_cnot.formats.qiskit_circuits import from_qiskit, to_qiskit
from plan_cnot.rewrites.expand import expand, expandable_gates, one_gate_conditions
from plan_cnot.verify.basis import check_same_gates
from plan_cnot.verify.equivalence import Answer, compare
from tests.random_circuits import do_the_same

HEAD = 'OPENQASM 3.0; include "stdgates.inc"; qubit[5] q;'
ANGLES = (0.3, -1.1, 2.3, 0.7)
WIDE_GATES = [n for n, known in STANDARD_GATES.items() if len(known.needs) > 1 and n != "swap"]


def assert_plain(circuit):
    assert all(op.kind is Kind.CNOT or len(op.qubits) == 1 for op in circuit.operations)


@pytest.mark.parametrize("name", WIDE_GATES)
def test_the_verifier_follows_each_expansion(name):
    known = get_standard_gate_name_mapping()[name]
    circuit = QuantumCircuit(known.num_qubits, 1)
    circuit.append(known.base_class(*ANGLES[: len(known.params)]), circuit.qubits)
    circuit.reset(0)  # so that it cannot fall back on simulation
    source = from_qiskit(circuit)
    assert_plain(expand(source))
    assert compare(source, expand(source)).answer is Answer.EQUIVALENT


@pytest.mark.parametrize(
    ("statement", "cnots"),
    [
        ("ccx q[2], q[0], q[1];", 6),
        ("cswap q[0], q[1], q[2];", 7),
        ("ch q[0], q[1];", 1),
        ("cp(pi) q[0], q[1];", 1),
        ("crz(-3*pi) q[0], q[1];", 1),
        ("cry(2*pi) q[0], q[1];", 0),
        ("ctrl @ z q[0], q[1];", 1),
        ("negctrl @ x q[0], q[1];", 1),
        ("ctrl(3) @ x q[0], q[1], q[2], q[3];", 14),
        ("inv @ ctrl @ rz(0.4) q[3], q[1];", 2),
        ("gate g(t) a, b { cz a, b; rx(t/2) b; } inv @ g(0.2) q[1], q[0];", 1),
    ],
)
def test_counts_and_phase(statement, cnots):
    source = parse_qasm(HEAD + statement, "test")
    result = parse_qasm(write_qasm(expand(source)), "result")
    assert_plain(result)
    assert (expandable_gates(source), measure(result.operations).cnots) == (1, cnots)
    assert np.allclose(
        Operator(to_qiskit(result)).data, Operator(qasm3.loads(HEAD + statement)).data
    )
    assert compare(source, result).answer is Answer.EQUIVALENT


def test_symbolic_angles_stay_exact():
    text = HEAD + "input float w; gate g(k) a, b { cp(k/3) a, b; } g(2*w) q[0], q[1];"
    text += "ctrl(2) @ rz(w) q[0], q[1], q[2];"
    result = qasm3.loads(write_qasm(expand(parse_qasm(text, "test"))))
    bound = [Operator(c.assign_parameters([0.37])).data for c in (result, qasm3.loads(text))]
    assert np.allclose(*bound)


def test_open_controls_and_parameters_from_qiskit():
    angle = Parameter("t")
    circuit = QuantumCircuit(3, global_phase=0.2)
    circuit.append(RYGate(0.4).control(2, ctrl_state=1, annotated=False), [2, 0, 1])
    circuit.cx(0, 1, ctrl_state=0)
    circuit.cp(2 * angle + 1, 1, 2)
    circuit.crz(angle * angle, 0, 2)
    result = expand(from_qiskit(circuit))
    assert_plain(result)
    bound = [Operator(c.assign_parameters([0.37])).data for c in (to_qiskit(result), circuit)]
    assert np.allclose(*bound)


def test_opaque_gates_and_conditions_stay():
    text = 'include "qelib1.inc"; opaque o a,b; qreg q[2]; creg c[1]; o q[0],q[1];'
    source = parse_qasm(text + "if(c==1) cz q[0],q[1];", "test")
    assert expandable_gates(source) == 0
    assert expand(source).operations == source.operations


def nested(depth, body, first="k", second="k"):
    text = f"{HEAD} gate g0(k) a, b, c {{ {body} }}"
    for level in range(depth):
        calls = f"g{level}({first}) a, b, c; g{level}({second}) b, c, a;"
        text += f"gate g{level + 1}(k) a, b, c {{ {calls} }}"
    return text + f"\ng{depth}(0.3) q[0], q[1], q[2];"


@pytest.mark.parametrize("second", ["k", "k/2"])
def test_nested_definitions_keep_their_meaning_and_line(second):
    text = nested(5, "cp(k) a, b; h c; cx c, a;", second=second)
    result = expand(parse_qasm(text, "test"))
    assert {op.line for op in result.operations} == {2}
    assert np.allclose(Operator(to_qiskit(result)).data, Operator(qasm3.loads(text)).data)


def test_repeated_calls_are_built_once():
    operations = expand(parse_qasm(nested(16, "cx a, b; t b; h a;"), "test")).operations
    assert len(operations) == 3 << 16
    assert len(set(map(id, operations))) == 9


@pytest.mark.parametrize("angles", [("k", "k"), ("k/3", "k/2+1")])
def test_the_size_past_the_limit_is_known_before_building(angles):
    source = parse_qasm(nested(19, "ccx a, b, c; rz(k) a;", *angles), "test")
    with pytest.raises(InputError, match=f"^{16 << 19:,} operations after expanding"):
        expand(source)


@pytest.mark.parametrize("angle", [1234567.8, 1e17, 1e300])
def test_large_angles_expand_without_loss(angle):
    circuit, expected = QuantumCircuit(2), QuantumCircuit(2)
    circuit.cp(angle, 0, 1)
    circuit.cu(0.3, angle, 0.1, 0.2, 0, 1)
    expected.cp(angle, 0, 1)
    expected.cu(0.3, 0, 0.1, 0.2, 0, 1)
    expected.cp(angle, 0, 1)
    result = to_qiskit(expand(from_qiskit(circuit)))
    assert np.abs(Operator(result).data - Operator(expected).data).max() < 1e-12


def nearly_special():
    circuit = QuantumCircuit(2)
    circuit.rxx(0.3, 0, 1)
    circuit.ryy(1e-6, 0, 1)
    return library.UnitaryGate(Operator(circuit))


@pytest.mark.parametrize(
    "operation",
    [
        nearly_special(),
        library.UnitaryGate(random_unitary(8, seed=1)),
        library.Isometry(random_unitary(4, seed=1).data, 0, 0),
        library.PauliEvolutionGate(SparsePauliOp(["XYZ", "ZZI"], [0.1, 0.2]), 0.3),
        library.MCXGate(4),
        library.MCPhaseGate(0.3, 3),
        random_clifford(3, seed=1),
    ],
    ids=lambda operation: operation.name,
)
@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
def test_library_gates_come_down_to_cnots(operation):
    circuit = QuantumCircuit(operation.num_qubits)
    circuit.append(operation, circuit.qubits)
    expanded = expand(from_qiskit(circuit))
    plain = expanded.with_operations(without_swaps(as_ladders(expanded.operations)))
    assert_plain(plain)
    ours, theirs = Operator(to_qiskit(plain)).data, Operator(circuit).data
    assert np.abs(ours * np.vdot(ours, theirs) / len(ours) - theirs).max() < 1e-11
    conditional = QuantumCircuit(circuit.num_qubits, 1)
    conditional.if_test((0, 1), circuit, conditional.qubits, [])
    source = from_qiskit(conditional)
    inside = to_qiskit(expand(source, bodies=True))
    assert Operator(inside.data[0].operation.blocks[0]).equiv(theirs)
    assert compare(source, from_qiskit(inside)).answer is Answer.EQUIVALENT


def test_bodies_are_expanded_and_counted_once():
    body = "for int i in [0:9] { if (c) { ccx q[0], q[1], q[2]; } else { swap q[3], q[4]; } }"
    source = parse_qasm(f"{HEAD} bit c; cz q[0], q[1]; {body}", "test")
    assert two_qubit_gates(source.operations) == TwoQubitGates(4, 3)
    expanded = expand(source, bodies=True)
    assert two_qubit_gates(expanded.operations) == TwoQubitGates(10, 7)
    assert compare(source, expanded, barriers=True).answer is Answer.EQUIVALENT
    check_same_gates(expanded.operations, parse_qasm(write_qasm(expanded), "result").operations)


def test_a_condition_is_split_into_one_for_each_gate():
    text = 'include "qelib1.inc"; qreg q[3]; creg c[1]; h q; if(c==0) ccx q[2],q[0],q[1];'
    expanded = expand(parse_qasm("OPENQASM 2.0;" + text, "test"), bodies=True)
    split = one_gate_conditions(expanded)
    assert [len(op.body) for op in split.operations[3:]] == [1] * 15
    check_same_gates(expanded.operations, split.operations)
    assert do_the_same("OPENQASM 2.0;" + text, write_qasm(split))
