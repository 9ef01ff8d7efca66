"""Results in Braket's dialect, judged by its own interpreter."""

from random import Random

import numpy as np
import pytest
from braket.default_simulator.openqasm.interpreter import Interpreter
from qiskit.quantum_info import Operator, Statevector
from scipy.linalg import block_diag

import plan_cnot
from plan_cnot.file_check import verify_files
from plan_cnot.verify.equivalence import Answer
from tests.compiled import compiled, line

HEAD = "OPENQASM 3.0;\nqubit[4] q;\n"
STATE = "#pragma braket result state_vector\n"
CANCELLING = "h q[0]; cnot q[0], q[1]; cnot q[0], q[1]; t q[0]; x q[3];\n"
GATES = {
    1: "x y z h s ti v phaseshift(4.0) rz(7.0) rx(-8.0) ry(9.0) gpi(0.4) gpi2(4.0) U(4,5,6)",
    2: "cnot cz swap iswap cphaseshift(-4.0) cphaseshift01(4.0) zz(7.0) xy(7.0) pswap(4.0)",
}
MODIFIERS = [
    "pow(0.5) @",
    "pow(-0.3) @ inv @",
    "ctrl @ pow(1.5) @",
    "pow(0.25) @ negctrl @ pow(2) @",
]


def optimized(text, **options):
    return plan_cnot.optimize(text, effort="fast", jobs=1, **options)


def answers(text):
    """The state of the qubits that it counts, or the probabilities of those that it asks for."""
    program = Interpreter().build_circuit(text)
    place = {qubit: at for at, qubit in enumerate(sorted(program.qubit_set))}
    state = Statevector.from_int(0, 2 ** len(place))
    for one in program.instructions:
        values = [
            tuple(one.control_state) == bits for bits in np.ndindex(*[2] * len(one.control_state))
        ]
        matrix = block_diag(*(one.matrix if holds else np.eye(len(one.matrix)) for holds in values))
        state = state.evolve(Operator(matrix), [place[qubit] for qubit in one.targets[::-1]])
    asked = getattr(program.results[0], "targets", None)
    return state.probabilities([place[qubit] for qubit in asked]) if asked else state.data


@pytest.mark.parametrize("run", [compiled, optimized])
@pytest.mark.parametrize("asked", ["state_vector", "probability all", "probability q[1], q[3]"])
def test_a_qubit_whose_gates_cancel_still_counts(run, asked):
    text = f"{HEAD}{CANCELLING}#pragma braket result {asked}\n"
    result = run(text)
    assert result.after.cnots == 0
    assert np.allclose(answers(result.qasm), answers(text))


def test_such_a_qubit_is_named_where_it_ends():
    text = f"{HEAD}swap q[0], q[1]; x q[0];\n#pragma braket result probability q[0], q[1]\n"
    for options in ({"permute": True}, {"coupling": line(5)}):
        assert np.allclose(answers(compiled(text, **options).qasm), answers(text))


def test_no_idle_qubit_is_borrowed():
    operands = ", ".join(f"q[{at}]" for at in range(7))
    text = f"qubit[9] q; h q[0:5]; ctrl(6) @ x {operands};\n{STATE}"
    assert np.allclose(answers(compiled(text).qasm), answers(text))


def test_verify_notices_a_lost_qubit(tmp_path):
    given, lost = tmp_path / "given.qasm", tmp_path / "lost.qasm"
    given.write_text(HEAD + CANCELLING + STATE)
    lost.write_text(HEAD + "h q[0]; t q[0]; x q[3];\n" + STATE)
    assert verify_files(str(given), str(lost), None, False).answer is not Answer.EQUIVALENT


@pytest.mark.parametrize(
    ("gate", "width"), [(gate, width) for width, gates in GATES.items() for gate in gates.split()]
)
def test_a_fractional_power_is_the_principal_one(gate, width):
    draw, text = Random(gate), HEAD + "h q;"
    for modifiers in MODIFIERS:
        text += "".join(f"U({draw.random()}, {draw.random()}, 1) q[{at}];\n" for at in range(4))
        wires = draw.sample(range(4), width + ("ctrl" in modifiers))
        text += f"{modifiers} {gate} {', '.join(f'q[{wire}]' for wire in wires)};\n"
    wanted = Statevector(answers(text + STATE))
    assert Statevector(optimized(text + STATE, scope="slices").circuit) == wanted
    assert Statevector(answers(compiled(text + STATE).qasm)) == wanted
