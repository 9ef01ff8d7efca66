"""What the user gets in either format, judged by Qiskit's Operator and never by our reader."""

import random
import re

import numpy as np
import pytest
from qiskit import QuantumCircuit, QuantumRegister, qasm3, transpile
from qiskit.circuit import Clbit, Gate, Parameter, ParameterVector, Qubit
from qiskit.circuit.library import CUGate, UnitaryGate
from qiskit.quantum_info import Operator, random_unitary

import plan_cnot
from plan_cnot.formats import qiskit_circuits
from plan_cnot.run import delivery
from tests import compiled
from tests.qasm_samples import HEAD_3

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore:U, u2 or u3 stands under")
# Standard names, with (angles, qubits), for gates that do something else.
SHADOWED = {"x": (0, 1), "h": (0, 1), "rz": (1, 1), "p": (1, 1), "cx": (0, 2), "x_dg": (0, 1)}
STANDARD = {"s": (0, 1), "t": (0, 1), "ry": (1, 1), "U": (3, 1), "cz": (0, 2), "crx": (1, 2)}
MODIFIERS = ["", "", "ctrl @ ", "negctrl @ ", "inv @ ", "pow(2) @ ", "ctrl @ inv @ ", "ctrl(2) @ "]


def optimized(source, **options):
    return plan_cnot.optimize(source, heuristic=True, scope="slices", jobs=1, **options)


def random_call(draw, gates, qubits, angles):
    while True:
        name, modifier = draw.choice(list(gates)), draw.choice(MODIFIERS)
        count, width = gates[name]
        width += modifier.count("ctrl") + modifier.count("ctrl(2)")
        if width <= len(qubits):
            arguments = f"({', '.join(draw.choices(angles, k=count))})" * bool(count)
            return f"{modifier}{name}{arguments} {', '.join(draw.sample(qubits, width))};"


def random_program(seed):
    """The text, and a twin that Qiskit cannot misread: other names, and numbers for constants."""
    draw, gates = random.Random(seed), dict(STANDARD)
    lines, angles = [], ["0.3", "pi / 4", "K", "2 * K"]
    for name in draw.sample(list(SHADOWED), 3):
        count, width = SHADOWED[name]
        operands, inner = ["a", "b"][:width], [*angles, *["w", "w / 2"] * count]
        body = [random_call(draw, gates, operands, inner) for _ in range(2)]
        body.append(f"U(0.4, {draw.choice(inner)}, 0.2) a; gphase({draw.choice(inner)});")
        lines.append(f"gate <{name}>{'(w)' * count} {', '.join(operands)} {{ {' '.join(body)} }}")
        gates[f"<{name}>"] = count, width
    qubits = ["q[0]", "q[1]", "q[2]"]
    own = {name: shape for name, shape in gates.items() if name not in STANDARD}
    for _ in range(3):
        lines += [random_call(draw, pool, qubits, angles) for pool in (gates, own)]
        lines.append("CX {}, {};".format(*draw.sample(qubits, 2)))
    text = "\n".join(lines)
    ours = HEAD_3 + "const float K = 0.7;\n" + re.sub("[<>]", "", text)
    return ours, HEAD_3 + re.sub(r"<(\w+)>", r"own_\1_", text).replace("K", "0.7")


def as_qiskit_reads(text):
    text = re.sub(r"const .*;", "", text).replace("K", "0.7")
    for name in re.findall(r"gate (\w+)", text):
        text = re.sub(rf"\b{name}\b", f"own_{name}_", text)
    return qasm3.loads(text)


@pytest.mark.parametrize("seed", range(8))
def test_modifiers_own_gates_and_constants(seed):
    text, twin = random_program(seed)
    wanted = Operator(qasm3.loads(twin))
    result = optimized(text, expand=seed % 4 > 0, merge_rotations=seed % 4 == 3)
    assert Operator(as_qiskit_reads(result.qasm)) == wanted
    assert Operator(result.circuit) == wanted
    # A transpiler goes by names, so it would expose an own gate under a standard one.
    plain = transpile(result.circuit, basis_gates=["u", "cx"], optimization_level=0)
    assert Operator(plain) == wanted


def test_modifiers_keep_the_phase_of_cu():
    result = optimized(
        HEAD_3 + "inv @ ctrl @ cu(0.3, 0.5, 0.7, 0.9) q[0], q[1], q[2];", expand=True
    )
    wanted = np.eye(8, dtype=complex)
    wanted[1::2, 1::2] = Operator(CUGate(0.3, 0.5, 0.7, 0.9)).adjoint().data
    assert Operator(qasm3.loads(result.qasm)) == Operator(wanted)


def test_an_own_gate_keeps_its_meaning_beside_a_condition():
    text = HEAD_3 + "gate rz(t) a { U(0, 0, t) a; } ctrl @ rz(1.0) q[0], q[1]; if (c[0]) x q[2];"
    circuit = optimized(text).circuit
    (controlled,) = (item.operation for item in circuit.data if len(item.qubits) == 2)
    assert np.allclose(Operator(controlled).data, np.diag([1, 1, 1, np.exp(1j)]))


@pytest.mark.parametrize("name", ["x", "h", "permutation"])
@pytest.mark.parametrize("expand", [False, True])
def test_a_qiskit_gate_under_a_standard_name(name, expand):
    own, circuit = Gate(name, 1, []), QuantumCircuit(2)
    own.definition = QuantumCircuit(1)
    own.definition.ry(0.3, 0)
    circuit.append(own, [0])
    circuit.cx(0, 1)
    if expand:
        circuit.append(own.control(annotated=True), [1, 0])
    result = optimized(circuit, expand=expand)
    assert Operator(result.circuit) == Operator(qasm3.loads(result.qasm)) == Operator(circuit)


def test_gates_that_nearly_agree_are_expanded_apart():
    circuit = QuantumCircuit(1)
    for angle in (0.5, 0.500001):
        circuit.append(UnitaryGate(np.diag([1, np.exp(1j * angle)])), [0])
    result = Operator(optimized(circuit, expand=True).circuit)
    assert np.allclose(result.data, Operator(circuit).data, rtol=0, atol=1e-10)


@pytest.mark.parametrize(
    "angle",
    [
        lambda a, b: a.sign(),
        lambda a, b: abs(a - 1) + b,
        lambda a, b: a.conjugate() * b,
        lambda a, b: 1 / a,
        lambda a, b: a**b,
        lambda a, b: a.log() + b / 3,
        lambda a, b: a * 0.1234567890123456 + b / 7,
    ],
)
def test_any_parameter_expression(angle):
    a, b = ParameterVector("θ", 2)
    circuit = QuantumCircuit(2)
    circuit.rz(angle(a, b), 0)
    circuit.cx(0, 1)
    circuit.rz(a / 3 + b, 0)
    circuit.cx(0, 1)
    result = optimized(circuit, merge_rotations=True)
    ours, theirs = (c.assign_parameters([0.4, -1.3]) for c in (result.circuit, circuit))
    assert result.after.cnots == 0 and Operator(ours) == Operator(theirs)


@pytest.mark.parametrize("name", ["tau", "pi", "t", "im", "sin", "q", "θ[0]", "a\nx q[0];"])
def test_text_names_a_parameter_as_it_declares_it(name):
    circuit = QuantumCircuit(QuantumRegister(1, "q"), [Qubit()], global_phase=Parameter(name) / 3)
    circuit.cp(circuit.parameters[0] + Parameter("zz"), 0, 1)
    loaded = qasm3.loads(optimized(circuit, expand=True).qasm)
    values = [0.7 if parameter.name == "zz" else 0.3 for parameter in loaded.parameters]
    wanted = circuit.assign_parameters({name: 0.3, "zz": 0.7})
    assert Operator(loaded.assign_parameters(values)) == Operator(wanted)


def test_text_keeps_the_phases_of_the_gates_that_qiskit_defines():
    inner, circuit = QuantumCircuit(2, global_phase=Parameter("a")), QuantumCircuit(4)
    inner.ecr(0, 1)
    circuit.append(inner.to_gate(), [1, 0])
    for gate in compiled.STANDARD.values():
        angles = [0.3, 0.5, 0.7, 1.1][: len(gate.params)]
        circuit.append(gate.base_class(*angles), range(gate.num_qubits))
    loaded = qasm3.loads(optimized(circuit).qasm)
    assert Operator(loaded.assign_parameters([0.2])) == Operator(circuit.assign_parameters([0.2]))


def test_a_lost_global_phase_is_caught(monkeypatch):
    write = delivery.write_qasm
    monkeypatch.setattr(delivery, "write_qasm", lambda *a, **k: write(*a, **k) + "gphase(0.1);")
    with pytest.raises(plan_cnot.EngineError, match="global phase"):
        optimized(HEAD_3 + "t q[0];")


def test_text_keeps_the_order_of_loose_bits():
    circuit = QuantumCircuit(QuantumRegister(2, "r"), [Qubit(), Clbit()])
    circuit.rx(ParameterVector("θ", 1)[0] * 2, 2)
    circuit.append(UnitaryGate(random_unitary(4, seed=1)), [2, 0])
    ours, theirs = (
        c.assign_parameters([0.3]) for c in (qasm3.loads(optimized(circuit).qasm), circuit)
    )
    assert Operator(ours) == Operator(theirs)


def test_conditions_and_parameters_convert_without_a_warning():
    circuit = QuantumCircuit(2, 2)
    circuit.rz(Parameter("a") * 2, 0)
    circuit.measure(0, 1)
    with circuit.if_test((1, 1)) as otherwise:
        circuit.cx(1, 0)
    with otherwise:
        circuit.reset(0)
    circuit.delay(16, 1)
    circuit.barrier()
    again = optimized(optimized(circuit).qasm).circuit
    assert again.count_ops() == circuit.count_ops()


def test_a_faulty_conversion_is_caught(monkeypatch):
    circuit = QuantumCircuit(1)
    circuit.t(0)
    from_text, from_circuit = optimized(HEAD_3 + "t q[0];"), optimized(circuit)
    build, dump = qiskit_circuits.to_qiskit, qasm3.dumps
    monkeypatch.setattr(qiskit_circuits, "to_qiskit", lambda *a, **k: build(*a, **k).inverse())
    monkeypatch.setattr(qasm3, "dumps", lambda built, **k: dump(built.inverse(), **k))
    for deliver in (
        lambda: optimized(circuit),
        lambda: from_text.circuit,
        lambda: from_circuit.qasm,
    ):
        with pytest.raises(plan_cnot.EngineError):
            deliver()
