import pickle
from dataclasses import replace
from fractions import Fraction

import numpy as np
import openqasm3
import pytest
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Operator

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Kind, Need, cnot
from plan_cnot.formats.inputs import load_circuit
from plan_cnot.formats.qasm import parse_qasm, read_layouts, write_qasm
from plan_cnot.formats.qiskit_circuits import to_qiskit
from tests.qasm_samples import HEAD_2, HEAD_3, RICH_2, RICH_3

Z, X, BOTH = Need


def meanings(circuit):
    return [operation._replace(line=0) for operation in circuit.operations]


@pytest.mark.parametrize("text", [RICH_2, RICH_3], ids=["2", "3"])
@pytest.mark.parametrize("routed", [False, True])
def test_a_circuit_on_other_wires_reads_back_the_same(text, routed):
    circuit = pickle.loads(pickle.dumps(parse_qasm(text)))
    wire_of = [(3 * wire + 1) % (circuit.width + 2) for wire in range(circuit.width)]
    assert len(set(wire_of)) == circuit.width
    moved = circuit.with_operations(op.relabelled(wire_of) for op in circuit.operations)
    written = write_qasm(replace(moved, width=circuit.width + 2), routed=routed)
    again = parse_qasm(written)
    assert (meanings(again), again.phase) == (meanings(moved), circuit.phase)
    if text is RICH_3:
        openqasm3.parse(written)
    else:
        qasm2.loads(written, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def test_the_header_and_angles_are_kept_verbatim():
    text = (
        "// mine\n"
        + HEAD_2
        + "gate g(t) a {\n  rz(t) a; // why\n}\nrz(1.e-30) q[0];\ng(pi*-0.25) q[1];\n"
    )
    assert write_qasm(parse_qasm(text)) == text


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("", ((1, 0, 2, 3), (1, 2, 3, 0))),
        ("// i 0 2 1\n// o 2 1 0\n", ((1, 2, 0, 3), (3, 2, 1, 0))),
        ("// i 0 2 1\n", ((1, 2, 0, 3), (1, 3, 2, 0))),
        ("// i 0 1 2\n// o 2 0\n", ((1, 0, 2, 3), (3, 1))),
        ("// i 7 7\n", ((1, 0, 2, 3), (1, 2, 3, 0))),
    ],
)
def test_layouts_lead_on_from_earlier_ones(lines, expected):
    circuit = replace(parse_qasm(lines + HEAD_2), width=4)
    assert read_layouts(write_qasm(circuit, (1, 0, 2, 3), (1, 2, 3, 0))) == expected


def test_a_wide_register_orders_only_the_bits_that_are_named():
    text = HEAD_2 + "creg w[100000]; if(w==1) x q[0]; measure q[1] -> w[7]; if(c==1) x q[0];"
    circuit = parse_qasm(text)
    assert [op.clbits for op in circuit.operations] == [(3, 10), (10,), (0, 1, 2)]
    assert meanings(parse_qasm(write_qasm(circuit))) == meanings(circuit)
    text = HEAD_3 + "bit[999] w; let v = w[500:998]; if (v == 1) x q[0]; w = ~w;"
    test, assignment = parse_qasm(text).operations
    assert set(test.clbits) & set(assignment.clbits)


def test_the_fast_path_reads_what_the_full_one_does():
    calls = ["rz(0.5)", "rz(-1.25e-3)", "u2(1., -0.0)", "u2(0.1,2.5)", "g(0.3)", "g(0.4)", "g(0.3)"]
    head, lines = HEAD_2 + "gate g(t) a { rx(t) a; }", [f"{call} q[0];" for call in calls]
    alone = [meanings(parse_qasm(head + line))[0] for line in lines]
    together = parse_qasm("\n".join([head, *lines]))
    assert meanings(together) == alone
    assert [op.line for op in together.operations] == list(range(6, 13))


def test_a_counted_file_is_then_built_in_full():
    text = HEAD_3 + "qubit[700] r; bit[700] m; h r; m = measure r;"
    text += "for int i in [0:29] { for int j in [0:i] cx r[j], q[0]; }"
    assert len(parse_qasm(text).operations) == 1400 + 465


@pytest.mark.parametrize(
    "text",
    [
        "OPENQASM 2.0; qreg q[2]; U(1,2,3) q[0];",
        "OPENQASM 2.0; gate cx a,b { CX b,a; } gate h a { U(1,0,0) a; } qreg t[2]; cx t[0],t[1];",
        "OPENQASM 3.0; qubit[2] q; U(1,2,3) q[0];",
        "OPENQASM 3.0; gate h a { U(1,0,0) a; } qubit[2] rz; h rz[0];",
    ],
)
def test_new_gates_are_defined_where_the_file_lacks_them(text):
    circuit = parse_qasm(text)
    assert all(op.name == "u" or op.kind is Kind.CUSTOM for op in circuit.operations)
    added = [gate("h", 0), cnot(0, 1), gate("t", 1), gate("rz", 1, params=(pi_times(1, 3),))]
    result = circuit.with_operations([*circuit.operations, *added, gate("cz", 1, 0)])
    written = write_qasm(result)
    assert meanings(parse_qasm(written)) == meanings(result)
    theirs = Operator((qasm3 if "3.0" in text else qasm2).loads(written))
    ours = Operator(to_qiskit(result))
    assert np.allclose(theirs.data, ours.data) if "3.0" in text else theirs.equiv(ours)


@pytest.mark.parametrize(
    ("definition", "kind", "needs"),
    [
        ("swap a,b { cx b,a; cx a,b; cx b,a; }", Kind.SWAP, (BOTH, BOTH)),
        ("swap a,b { cx a,b; }", Kind.CUSTOM, (Z, X)),
        ("ecr a,b { s a; sx b; cx a,b; x a; }", Kind.STANDARD, (BOTH, X)),
        ("g a,b { cx a,b; t b; cx a,b; }", Kind.CUSTOM, (Z, Z)),
        ("g a,b { h b; cx a,b; t b; cx a,b; h b; }", Kind.CUSTOM, (Z, X)),
        ("g a,b { cx a,b; cx b,a; }", Kind.CUSTOM, (BOTH, BOTH)),
    ],
)
def test_a_definition_decides_what_a_gate_is(definition, kind, needs):
    text = f"{HEAD_2} gate {definition} {definition.split()[0]} q[0],q[1];"
    (operation,) = parse_qasm(text).operations
    assert (operation.kind, operation.needs) == (kind, needs)


def test_gates_are_equal_only_if_their_definitions_are():
    def call(body):
        return meanings(parse_qasm(f"{HEAD_2} gate f a {{ {body} }} gate g a {{ f a; }} g q[0];"))

    assert call("rz(pi/2) a;") == call("rz( 0.5*pi )  a ;") != call("rz(pi/4) a;")


def test_broadcasts_slices_and_unrolled_loops():
    text = HEAD_3 + "let r = q[2] ++ q[0:1]; cx r[0], r[{1, 2}]; cx q[-1], q[0];"
    text += "for int i in [0:1] { for int j in [i+1:2] cx q[i], q[j]; }"
    pairs = [op.qubits for op in parse_qasm(text).operations]
    assert pairs == [(2, 0), (2, 1), (2, 0), (0, 1), (0, 2), (1, 2)]


def test_a_variable_is_a_wire_of_the_gates_that_use_it():
    text = HEAD_3 + "float a = 0.5; input float b; rz(a) q[0]; a = a * 2; rz(b) q[0];"
    first, assignment, last = parse_qasm(text).operations
    assert first.clbits == assignment.clbits != ()
    assert (first.kind, last.kind, last.clbits) == (Kind.CUSTOM, Kind.STANDARD, ())


@pytest.mark.parametrize("spelling", ["a/3 - pi/7 + 0.1", "sin(a*a)/2", "n/2", "1/2*pi", "0.3*n"])
def test_computed_angles_are_written_exactly(spelling):
    circuit = parse_qasm(f"{HEAD_3} input float a; input int n; rz({spelling}) q[0];")
    angle = circuit.operations[0].params[0] * Fraction(-2, 3) + Angle(radians=Fraction(1, 10**30))
    written = write_qasm(circuit.with_operations([gate("rz", 0, params=(angle,))]))
    assert parse_qasm(written).operations[0].params == (angle,)


def test_a_local_include_is_copied_in(tmp_path):
    (tmp_path / "mine.inc").write_text("gate g a { h a; }")
    (tmp_path / "c.qasm").write_text(HEAD_2 + 'include "mine.inc";\ng q[0];')
    circuit = load_circuit(tmp_path / "c.qasm").content
    assert meanings(parse_qasm(write_qasm(circuit))) == meanings(circuit)
