"""Wide controlled gates, in every form in which users have them."""

import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit.library import MCXGate, ZGate
from qiskit.quantum_info import Operator

from plan_cnot.cli.main import main
from tests.compiled import compiled, is_right, pairs_of
from tests.random_circuits import loaded

VERSION_3 = 'OPENQASM 3.0; include "stdgates.inc";'
FIVE, SIX = (", ".join(f"q[{i}]" for i in range(size)) for size in (5, 6))


def qiskits_count(circuit):
    options = {"basis_gates": ["cx", "u"], "qubits_initially_zero": False}
    return transpile(circuit, optimization_level=3, **options).count_ops()["cx"]


def with_one_gate(gate, width=8):
    circuit = QuantumCircuit(width)
    circuit.append(gate, range(gate.num_qubits))
    return circuit


@pytest.mark.parametrize(
    "gate", [MCXGate(5), MCXGate(4, ctrl_state=9), ZGate().control(5, annotated=True)]
)
def test_wide_gates_borrow_idle_qubits_as_qiskits_do(gate):
    source = QuantumCircuit(10, 1)
    source.measure(6, 0)
    source.append(gate, range(gate.num_qubits))
    result = compiled(source)
    assert is_right(source, result) and all(6 not in pair for _, pair in pairs_of(result.circuit))
    assert result.after.two_qubit_gates <= qiskits_count(source)


def test_gates_that_merge_with_one_another_borrow_nothing():
    source = QuantumCircuit(8)
    for state in range(0, 16, 3):
        source.mcx([0, 1, 2, 3], 4, ctrl_state=state)
    assert max(max(pair) for _, pair in pairs_of(compiled(source).circuit)) == 4


@pytest.mark.parametrize(
    "text",
    [
        f"qubit[8] q; ctrl(5) @ x {SIX};",
        f"qubit[8] q; negctrl(2) @ ctrl(2) @ z {FIVE};",
        "gate oracle a, b, c, d, e, f { gphase(0.3); h a; ctrl(5) @ x a, b, c, d, e, f; }"
        f"qubit[8] q; oracle {SIX};",
    ],
)
def test_so_do_gates_under_modifiers_and_their_phase_is_kept(text):
    source, result = qasm3.loads(VERSION_3 + text), compiled(VERSION_3 + text)
    assert Operator(qasm3.loads(result.qasm)) == Operator(source)
    assert result.after.two_qubit_gates <= qiskits_count(source)


@pytest.mark.parametrize("read", [str, loaded])
def test_so_does_the_definition_that_qiskit_exports(read):
    source = with_one_gate(MCXGate(5))
    result = compiled(read(qasm2.dumps(source)))
    assert Operator(result.circuit).equiv(source)
    assert result.after.two_qubit_gates <= qiskits_count(source)


def test_a_definition_keeps_its_own_phase():
    inner = QuantumCircuit(6, name="mcx_shifted", global_phase=0.4)
    inner.compose(MCXGate(5).definition, inplace=True)
    source = with_one_gate(inner.to_gate())
    result = compiled(source)
    assert Operator(result.circuit) == Operator(source)
    assert result.after.two_qubit_gates <= qiskits_count(with_one_gate(MCXGate(5)))


@pytest.mark.parametrize("slip", ["t q0;", "rz(0.000001) q5;", "swap q0,q5;"])
def test_a_name_alone_makes_no_controlled_gate(slip):
    text = qasm2.dumps(with_one_gate(MCXGate(5)))
    head, _, tail = text.rpartition("}")
    source = f"{head}{slip} }}{tail}"
    assert Operator(loaded(compiled(source).qasm)).equiv(loaded(source), rtol=0, atol=1e-9)


def test_verify_follows_a_result_that_is_too_wide_for_matrices(tmp_path):
    before, after = (str(tmp_path / name) for name in ("before.qasm", "after.qasm"))
    operands = ", ".join(f"q[{i}]" for i in range(14))
    (tmp_path / "before.qasm").write_text(f"{VERSION_3} qubit[28] q; ctrl(13) @ x {operands};")
    flags = ["--effort", "fast", "--basis", "clifford+rz"]
    assert main(["compile", before, "-o", after, *flags]) == 0
    assert main(["verify", before, after]) == 0
