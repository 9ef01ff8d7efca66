import pickle
from dataclasses import replace

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3
from qiskit.circuit import Clbit, Gate, Parameter, Qubit
from qiskit.circuit.classical import expr
from qiskit.circuit.library import HGate, PermutationGate, UnitaryGate
from qiskit.quantum_info import Operator, random_unitary

from cnot_core.circuit.operations import Kind, Need
from plan_cnot.formats.qasm import parse_qasm
from plan_cnot.formats.qiskit_circuits import from_qiskit, to_qiskit
from plan_cnot.run.delivery import converted_to_text
from tests.qasm_samples import HEAD_2, HEAD_3


def rich_circuit():
    angle, bits = Parameter("a"), ClassicalRegister(2, "c")
    circuit = QuantumCircuit(QuantumRegister(2, "r"), [Qubit(), Clbit()], bits, name="mine")
    circuit.global_phase, circuit.metadata = angle / 2, {"shots": 5}
    flag = circuit.add_var("flag", expr.lift(False))
    circuit.rz(2 * angle + 0.1, 0)
    circuit.append(HGate(label="mark"), [1])
    circuit.append(UnitaryGate(random_unitary(4, seed=1)), [2, 0])
    circuit.append(PermutationGate([1, 2, 0]), [0, 1, 2])
    circuit.ccx(0, 1, 2, ctrl_state=1)
    circuit.measure(0, bits[1])
    circuit.store(flag, bits[1])
    with circuit.if_test(flag):
        circuit.cx(2, 1)
    circuit.delay(16, 0)
    circuit.reset(1)
    circuit.barrier(label="end")
    return circuit


def test_everything_survives():
    circuit = rich_circuit()
    again = to_qiskit(pickle.loads(pickle.dumps(from_qiskit(circuit))))
    assert again == circuit
    assert (again.name, again.metadata) == ("mine", {"shots": 5})
    assert [item.label for item in again.data] == [item.label for item in circuit.data]


def test_classical_wires_needs_and_bodies():
    found = {op.name: op for op in from_qiskit(rich_circuit()).operations}
    assert found["ccx_o1"].needs == (Need.Z, Need.Z, Need.X)
    assert set(found["measure"].clbits) < set(found["store"].clbits)
    assert set(found["store"].clbits) & set(found["if_else"].clbits)
    assert [op.kind for op in found["if_else"].body] == [Kind.CNOT]


def test_wider_results():
    wider = replace(from_qiskit(rich_circuit()), width=5)
    assert [register.name for register in to_qiskit(wider).qregs] == ["r", "spare"]
    routed = to_qiskit(wider, routed=True)
    assert ([register.size for register in routed.qregs], routed.num_vars) == ([5], 1)


def test_a_users_gate_named_cx_is_no_cnot():
    circuit = QuantumCircuit(2)
    circuit.append(Gate("cx", 2, []), [0, 1])
    assert from_qiskit(circuit).operations[0].kind is Kind.CUSTOM


def test_a_qiskit_circuit_as_qasm_keeps_tiny_angles_and_phase():
    circuit = QuantumCircuit(1, global_phase=0.25)
    circuit.rz(1e-20, 0)
    again = parse_qasm(converted_to_text(circuit))
    assert (float(again.operations[0].params[0]), float(again.phase)) == (1e-20, 0.25)


def test_qasm_becomes_what_qiskit_reads():
    text = HEAD_3 + "input float a; gate g(k) b, d { crz(k/2) b, d; } g(a*a) q[0], q[2];"
    text += "ctrl @ inv @ s q[1], q[0]; gphase(a);"
    ours, theirs = (
        c.assign_parameters([0.7]) for c in (to_qiskit(parse_qasm(text)), qasm3.loads(text))
    )
    assert Operator(ours) == Operator(theirs)
    assert to_qiskit(parse_qasm(HEAD_2 + "if(c==1) sx q[0];")).data[0].name == "if_else"
