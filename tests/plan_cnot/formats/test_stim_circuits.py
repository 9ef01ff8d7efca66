import math
import random

import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, Operator
from qiskit_aer import AerSimulator

from cnot_core.circuit.operations import Kind
from cnot_core.errors import EngineError, InputError
from plan_cnot.formats.qasm import parse_qasm, write_qasm
from plan_cnot.formats.qiskit_circuits import to_qiskit
from plan_cnot.formats.sources import load_for_compiling
from plan_cnot.formats.stim_circuits import (
    StimFile,
    gates,
    lost_in_plain,
    plain,
    write_stim,
)
from plan_cnot.run import delivery
from plan_cnot.run.delivery import verified_stim
from tests.experiments import EVERYTHING, FAMILIES, generated

DATA = stim.gate_data()
HEAD = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; creg c[3]; opaque box a;\n'


def parse_stim(text, name):
    return StimFile(text, name).ideal


def tableau_of(circuit):
    """By Qiskit, so that our writer has no part in it."""
    clifford, n = Clifford(to_qiskit(circuit)), circuit.width
    rows = [stim.PauliString(label[0] + label[:0:-1]) for label in clifford.to_labels(mode="B")]
    return stim.Tableau.from_conjugated_generators(xs=rows[:n], zs=rows[n:])


def test_every_instruction_of_stim_is_known():
    assert {alias for data in DATA.values() for alias in data.aliases} == gates.NAMES


@pytest.mark.parametrize("name", [name for name, data in DATA.items() if data.is_unitary])
def test_each_gate_is_read_and_written_as_stim_means_it(name):
    targets = "X0*!Y2*Z1 Y0 * X1*Z2*Z2" if DATA[name].takes_pauli_targets else "2 0 0 1"
    for alias in DATA[name].aliases:
        text = f"{alias.lower()} {targets}"
        circuit, wanted = parse_stim(text, ""), stim.Circuit(text).to_tableau()
        assert tableau_of(circuit) == wanted
        assert stim.Circuit(write_stim(circuit)).to_tableau() == wanted


@pytest.mark.parametrize("seed", range(15))
def test_measurements_and_resets_keep_their_flows(seed):
    draw, lines = random.Random(seed), []
    for name in draw.choices([*gates.COLLAPSING, "CX", "CX", "CX", "H", "S"], k=8):
        a, b = draw.sample(range(3), 2)
        lines.append(f"{name} {'!' * (name[0] == 'M') * draw.randint(0, 1)}{a} {b}")
    theirs = stim.Circuit(
        "\nTICK\n".join(["I 2", *lines])
    )  # Stim misjudges the flows of fused lines
    given = load_for_compiling(theirs)
    ours = stim.Circuit(verified_stim(given.content, (0, 1, 2), (0, 1, 2), given.zeros))
    assert ours.has_all_flows(theirs.flow_generators())
    assert theirs.has_all_flows(ours.flow_generators())


def test_loops_coordinates_and_leading_resets():
    body = (
        "REPEAT 3 {  # twice nested\n CX 0 1\n TICK\n REPEAT 2 {\n C_XYZ 1\n}\n}\nSHIFT_COORDS(1)\n"
    )
    given = load_for_compiling(f"QUBIT_COORDS(0, 1.5) 3\nR 0\nH 2\nRX 1\n{body}")
    assert given.zeros == {0, 1} and not given.from_qiskit
    assert tableau_of(given.content) == stim.Circuit(f"I 3\nH 2 1\n{body}").to_tableau()
    assert load_for_compiling("H 0\nR 0 1").zeros == {1}


def test_only_measurements_that_could_lose_their_order_are_fenced():
    kinds = [op.kind for op in parse_stim("M 0 1\nH 1\nM 1 2 3", "").operations]
    assert kinds[:3] == [Kind.MEASURE, Kind.BARRIER, Kind.MEASURE]
    assert kinds.count(Kind.BARRIER) == 1


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("DEPOLARIZE1(1.5) 0", "from 0 to 1"),
        ("DEPOLARIZE2(0.1) 0", "pairs"),
        ("PAULI_CHANNEL_1(0.1) 0", "takes 3"),
        ("M(often) 0", "must be numbers"),
        ("H(0.1) 0", "no arguments"),
        ("DETECTOR rec[-1]", "looks back"),
        ("DETECTOR 0", "cannot take"),
        ("OBSERVABLE_INCLUDE(0.5)", "number"),
        ("MPAD 2", "cannot take"),
        ("MPP X0*", "not a product"),
        ("MPP X0*Z0", "not Hermitian"),
        ("CX 0 sweep[0]", "only be the control"),
        ("T 0", "not an instruction"),
        ("CX 0 1 2", "pairs"),
        ("CZ 1 1", "twice"),
        ("H -1", "not a qubit"),
        ("H 8192", "limit"),
        ("SPP X0*Z0", "not Hermitian"),
        ("REPEAT 0 {", "a loop starts"),
        ("REPEAT 2 {", "never closed"),
        ("}", "closes no"),
        ("REPEAT 99999999999 { H 0 }", "after unrolling"),
    ],
)
def test_a_refusal_names_the_line(line, said):
    with pytest.raises(InputError, match=f"^c.stim, line 2: .*{said}"):
        parse_stim(f"H 0\n{line}\nH 1", "c.stim")


def test_gates_at_clifford_angles_are_written():
    circuit = parse_qasm(
        HEAD + "rz(-pi/2) q[0]; u3(pi/2,pi,3*pi/2) q[1]; u3(0,0.3,pi/2-0.3) q[0]; cz q[0],q[1];"
        "ry(1.5707963267948966) q[1]; barrier q; rzz(-pi/2) q[1],q[0]; cy q[0],q[1];"
        "rxx(5*pi/2) q[0],q[1]; cp(pi) q[1],q[0]; rzz(pi) q[0],q[1];"
    )
    text = verified_stim(circuit, (0, 1, 2), (1, 0, 2))
    assert text.startswith("# i 0 1 2\n# o 1 0 2\n") and "\nTICK\n" in text
    wanted = Clifford.from_operator(Operator(to_qiskit(circuit)))
    assert stim.Circuit(text).to_tableau() == tableau_of(load_for_compiling(wanted).content)


@pytest.mark.parametrize("name", ["rxx", "ryy", "rzz", "rzx"])
@pytest.mark.parametrize("quarters", [-1, 1, 2])
def test_rotations_of_two_qubits_are_written(name, quarters):
    built = QuantumCircuit(2)
    getattr(built, name)(quarters * math.pi / 2, 1, 0)
    wanted = stim.Tableau.from_unitary_matrix(Operator(built).data, endian="little")
    assert stim.Circuit(write_stim(load_for_compiling(built).content)).to_tableau() == wanted


def test_results_come_in_the_order_of_their_bits():
    built = QuantumCircuit(3, 6)
    built.measure([0, 1, 2], [5, 0, 3])
    circuit = load_for_compiling(built).content
    assert verified_stim(circuit, (0, 1, 2), (0, 1, 2), [1]) == "R 1\nM 1 2 0\n"


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("t q[0];", r"not t \(line 2\)"),
        ("rz(1.5707963) q[0];", r"not rz\(1.5707963\)"),
        ("ccx q[0],q[1],q[2];", "not ccx"),
        ("box q[0];", "not box"),
        ("if (c==1) x q[0];", "only Clifford gates"),
        ("measure q[0]->c[1]; h q[0]; measure q[0]->c[0];", "bit 1 is measured before bit 0"),
        ("measure q[0]->c[1]; measure q[1]->c[1];", "bit of its own"),
    ],
)
def test_what_stim_cannot_hold_is_refused(body, said):
    with pytest.raises(InputError, match=said):
        write_stim(parse_qasm(HEAD + body))


@pytest.mark.parametrize(
    "change", [("C_ZYX ", "C_XYZ "), ("0 1\n", "1 0\n"), ("R 0\n", ""), ("o 1 0", "o 0 1")]
)
def test_a_wrong_text_is_caught(change, monkeypatch):
    circuit = parse_stim("H 0\nS 0\nCX 0 1\nM 0 1", "")
    monkeypatch.setattr(delivery, "write_stim", lambda *given: write_stim(*given).replace(*change))
    with pytest.raises(EngineError):
        verified_stim(circuit, (0, 1), (1, 0), [0])


def written_again(text, form="whole"):
    circuit = getattr(StimFile(text, ""), form)
    wires = tuple(range(circuit.width))
    return stim.Circuit(verified_stim(circuit, wires, wires))


@pytest.mark.parametrize("kind", [None, *FAMILIES])
def test_all_that_stim_has_is_written_as_it_was_read(kind):
    text = str(generated(kind)) if kind else EVERYTHING
    assert written_again(text) == stim.Circuit(text)


def test_an_object_keeps_all_digits_and_its_tags():
    circuit = stim.Circuit("REPEAT[a\\Cb)] 2 {\nX_ERROR[(\\B)](0.123456789012) 0\n}")
    assert stim.Circuit(write_stim(load_for_compiling(circuit).stim.whole)) == circuit


@pytest.mark.parametrize("kind", FAMILIES)
def test_the_ideal_circuit_keeps_its_detectors_and_loses_its_noise(kind):
    given = generated(kind)
    found = written_again(str(given), "ideal")
    assert found == found.without_noise()
    assert found.get_detector_coordinates() == given.get_detector_coordinates()
    assert not found.compile_detector_sampler().sample(20, append_observables=True).any()


@pytest.mark.parametrize(
    "change",
    [
        ("rec[-1] rec[-2]", "rec[-2] rec[-2]"),
        ("X_ERROR(0.125) 0 1", "X_ERROR(0.125) 0 2"),
        ("M(0.25)", "M"),
        ("S[T]", "S"),
        ("REPEAT[outer] 3", "REPEAT[outer] 2"),
        ("TICK\n", ""),
        ("MPAD 0 1", "MPAD 1 1"),
        ("CX rec[-2] 1", "CX rec[-1] 1"),
        ("MRX", "MX"),
    ],
)
def test_a_wrong_annotation_is_caught(change, monkeypatch):
    monkeypatch.setattr(delivery, "write_stim", lambda *given: write_stim(*given).replace(*change))
    with pytest.raises(EngineError):
        written_again(EVERYTHING)


def test_products_and_feedback_become_standard_operations():
    text = "H 0\nCX 0 1\nMPP X0*X1 !Z0*Z1 Y0*Y1\nMZZ !0 1\nCX rec[-1] 2\nXCZ 3 rec[-4]\n"
    text += "X[tag] 4\nCX sweep[0] 4\nM(0) 2 3 4"
    circuit = StimFile(text, "").whole
    built = to_qiskit(parse_qasm(write_qasm(plain(circuit))))
    (wanted,) = stim.Circuit(text).compile_sampler().sample(1)
    counts = AerSimulator().run(built, shots=20).result().get_counts()
    assert counts == {"".join(str(int(bit)) for bit in wanted[::-1]): 20}
    assert lost_in_plain(circuit) == ["sweep bits", "tags"]
