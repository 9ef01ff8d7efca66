import random
from functools import reduce

import numpy as np
import pytest
import sympy
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Operator, SparseObservable, SparsePauliOp
from qiskit.synthesis import LieTrotter, MatrixExponential, SuzukiTrotter
from scipy.linalg import expm

import plan_cnot
from cnot_core.circuit.angle import pi_times
from cnot_core.circuit.measures import measure
from cnot_core.circuit.operations import Circuit, Kind, cnot
from cnot_core.circuit.terms import as_ladders, rotation
from cnot_core.errors import InputError
from plan_cnot.formats.inputs import Form
from plan_cnot.formats.qasm import parse_qasm, write_qasm
from plan_cnot.formats.qasm.angles import number
from plan_cnot.formats.qiskit_circuits import to_qiskit
from plan_cnot.formats.sources import load_for_compiling
from plan_cnot.formats.terms import parse_terms
from plan_cnot.rewrites.operators import load_opened
from plan_cnot.run.delivery import verified_qiskit, verified_text
from plan_cnot.verify.equivalence import Answer, compare

SUM = SparsePauliOp(["ZIX", "III", "IYZ", "XXX", "IIY"], [0.25, 0.5, -1.5, 0, 0.001])
PLAIN = "0.25 X0 Z2\n0.5\n-1.5 Z0 Y1\n0 X0 X1 X2\n0.001 Y0\n"


def product(operator, time=1.0):
    return reduce(
        lambda done, term: expm(-1j * time * term.to_matrix()) @ done, operator, np.eye(8)
    )


def matrix(given, **values):
    built = to_qiskit(given.content)
    return Operator(built.assign_parameters(values)).data


@pytest.mark.parametrize(
    "source",
    [
        PLAIN,
        "# title\r\n\r\n.25 x0*z2 // a\r\n+0.5 I\r\n−1.5 * Z0Y1\r\n0.0\tX0 X1 X2\r\n1E-3 Y0 I1",
        '0.25,"X0 Z2",\n0.5,,\n-1.5;Z0;Y1\n0,X0,X1,X2\n1/1000,Y0',
        "(0.25+0j) [X0 Z2] +\n(0.5-1e-17j) [] +\n-1.5 [Z0 Y1] +\n0j [X0 X1 X2] +\n0.001 [Y0]",
        "QubitOperator:\n0.25 [X0 Z2] + 0.5 [] - 1.5 [Z0 Y1] + 0 [X0 X1 X2] + (1e-3 + 0j) [Y0]",
        SUM,
        [SUM[:2], SUM[2:]],
        SparseObservable.from_sparse_pauli_op(SUM),
        PauliEvolutionGate(SUM / 2, 2),
    ],
)
def test_every_form_gives_the_same_product_and_positions(source):
    given = load_for_compiling(source)
    assert given.form is Form.TERMS and given.from_qiskit != isinstance(source, str)
    assert np.allclose(matrix(given), product(SUM), atol=1e-12)
    assert given.terms.order([2, 0, 1]) == [4, 0, 2, 1, 3]


def qubit_operator(terms):
    """OpenFermion's, of which only the name and the terms are read."""
    return type("QubitOperator", (), {"__module__": "openfermion.ops", "terms": terms})()


def test_an_operator_of_openfermion_keeps_its_own_order():
    operator = qubit_operator({((1, "Z"),): 0.5 + 0j, ((0, "X"), (1, "Y")): 1e-10})
    assert [op.name for op in load_for_compiling(operator).content.operations] == ["z", "xy"]


def assert_evolves_by(source, value):
    """Both forms of the result, with 0.3 for its parameter, are those of this coefficient."""
    result = plan_cnot.compile(source, effort="fast", jobs=1)
    wanted = Operator(product(SparsePauliOp(["ZYX", "III", "IYY"], [value, value, 0.2])))
    for circuit in (result.circuit, qasm3.loads(result.qasm)):
        assert Operator(circuit.assign_parameters([0.3] * circuit.num_parameters)) == wanted
    return [parameter.name for parameter in result.circuit.parameters]


def with_coefficient(c):
    return qubit_operator({((0, "X"), (1, "Y"), (2, "Z")): c, (): c, ((0, "Y"), (1, "Y")): 0.2})


@pytest.mark.parametrize("name", ["J", "x", "tau", "t", "E", "I", "pi", "X0", "im", r"\theta_{1}"])
def test_a_symbol_of_sympy_keeps_its_name(name):
    assert assert_evolves_by(with_coefficient(sympy.E * sympy.Symbol(name)), np.e * 0.3) == [name]


@pytest.mark.parametrize("text", ["E", "GoldenRatio + pi/7", "sqrt(2)*J/3", "x - 1", "tau"])
def test_a_coefficient_means_what_it_does_in_sympy(text):
    c = sympy.sympify(text)
    value = float(c.subs(dict.fromkeys(c.free_symbols, 0.3)))
    for source in (with_coefficient(c), f"{c} [X0 Y1 Z2] +\n{c} [] +\n0.2 [Y0 Y1]"):
        assert len(assert_evolves_by(source, value)) == len(c.free_symbols)


def test_functions_of_symbols_stay_symbolic():
    c = sympy.sympify("exp(a)*cos(a) + asin(a)/sqrt(a) + 2**a")
    given = load_for_compiling(with_coefficient(c))
    value = float(c.subs("a", 0.3))
    wanted = product(SparsePauliOp(["ZYX", "III", "IYY"], [value, value, 0.2]))
    assert np.allclose(matrix(given, a=0.3), wanted)
    written = write_qasm(load_for_compiling("2*asin(a)^2 X0\n").content)
    assert "arcsin(a)" in written and "**" in written


@pytest.mark.parametrize("name", ["J", "x", "tau", "euler", "for", "im", "sin", "U", "E"])
def test_a_name_in_a_text_is_a_parameter(name):
    assert len(assert_evolves_by(f"2*{name} X0 Y1 Z2\n2*{name} I\n0.2 Y0 Y1\n", 0.6)) == 1


def test_symbols_stay_symbols():
    t, a = Parameter("t"), Parameter("a")
    evolution = load_for_compiling(PauliEvolutionGate(SUM, 2 * t + 0.1))
    assert np.allclose(matrix(evolution, t=0.3), product(SUM, 0.7))
    weighted = load_for_compiling(SparsePauliOp(["XYI", "III", "-IZZ"], [a * t, t, a + 1]))
    bound = SparsePauliOp(["XYI", "III", "IZZ"], [0.6, 0.3, -3])
    assert np.allclose(matrix(weighted, t=0.3, a=2), product(bound))
    written = write_qasm(load_for_compiling("a*t Y1 X2\n(t) []\n-(a+1) Z0 Z1\n0*pi X0").content)
    read = qasm3.loads(written).assign_parameters({"t_": 0.3, "a": 2})
    assert Operator(read) == Operator(product(bound))


@pytest.mark.parametrize(
    ("formula", "rotations"),
    [
        (LieTrotter(), True),
        (LieTrotter(reps=3), True),
        (LieTrotter(preserve_order=False), True),
        (SuzukiTrotter(order=4, reps=2), True),
        (LieTrotter(insert_barriers=True), False),
        (MatrixExponential(), False),
    ],
)
def test_an_evolution_means_what_the_transpiler_makes_of_it(formula, rotations):
    circuit = QuantumCircuit(4)
    circuit.h(0)
    circuit.append(
        gate := PauliEvolutionGate([SUM[:3], SUM[3:]], 0.4, synthesis=formula), [3, 0, 2]
    )
    given = load_opened(circuit)
    assert any(op.kind is Kind.ROTATION for op in given.content.operations) == rotations
    if rotations:
        wanted = transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)
        assert np.allclose(matrix(given), Operator(wanted).data)
    assert (load_for_compiling(gate).form is Form.TERMS) == (
        type(formula) is LieTrotter
        and formula.settings == LieTrotter().settings
        and formula.preserve_order
    )


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("(0.5+0.1j) [X0]", "complex"),
        ("0.5j X0", "complex"),
        ("0.5*I*t X0", "complex"),
        ("0.5 X0 Z1 Y0", "qubit 0 is named twice"),
        ("0.5 X0 W1", "unknown letter 'W'"),
        ("0.5 [0^ 1]", "not a Pauli letter"),
        ("0.5 X-1", "not a coefficient"),
        ("0.5 XZ", "not a coefficient"),
        ("nan X0", "must be a number"),
        ("1e999 X0", "must be a number"),
        ("None X0", "not a coefficient"),
        ("n/a X0", "not a coefficient"),
        ("0.5*xz", "not a coefficient"),
        ("(1.5) X0", "negative number"),
        ("0,5 X0", "has a comma"),
        ("X0 Z1", "not a coefficient"),
        ("Hamiltonian", "not a coefficient"),
        ("0.5 X8192", "limit of 8,192"),
        ("0.5 [X0] +", "cut short"),
        ("0.5 [X0", "not a term"),
        ("(" * 5000 + "t X0", "nests too deeply"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_term_names_its_line(line, said):
    with pytest.raises(InputError, match=f"^h.paulis: line 3: .*{said}"):
        parse_terms(f"1 Z0\n\n{line}\n", "h.paulis")


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (SparsePauliOp(["X", "Z"], [1, 1j]), "term 1: .*complex"),
        (SparsePauliOp(["iX"], [Parameter("t")]), "term 0: .*complex"),
        (SparsePauliOp(["X"], [np.nan]), "term 0: .*must be a number"),
        (SparseObservable("X0"), "projectors"),
        (with_coefficient(sympy.sympify("I*a")), "term 0: .*complex"),
        (with_coefficient(sympy.sympify("conjugate(a)")), "term 0: .*conjugate"),
        (with_coefficient(sympy.oo), "term 0: .*must be a number"),
        (with_coefficient(sympy.Dummy("a") - sympy.Dummy("a")), "two different symbols"),
        ([SUM, SparsePauliOp("X")], "same number of qubits"),
    ],
)
def test_a_bad_operator_is_refused(source, said):
    with pytest.raises(InputError, match=said):
        load_for_compiling(source)


@pytest.mark.parametrize("seed", range(20))
def test_a_rotation_is_measured_written_and_verified_as_its_ladder(seed):
    draw, operations = random.Random(seed), []
    for _ in range(12):
        wires = draw.sample(range(7), draw.randint(1, 5))
        angle = draw.choice([number(draw.random()), pi_times(draw.randint(1, 7), 4)])
        operations.append(rotation([(wire, draw.randint(1, 3)) for wire in wires], angle))
        operations += [cnot(*draw.sample(range(7), 2))] * draw.randint(0, 1)
    circuit = Circuit(7, tuple(operations))
    assert measure(operations) == measure(as_ladders(operations))
    written = parse_qasm(write_qasm(circuit))
    assert compare(circuit, written).answer is Answer.EQUIVALENT
    first = operations[0]
    for wrong in (
        first._replace(params=(-first.params[0] + number(0.1),)),
        first._replace(name="yzx"["xyz".index(first.name[0])] + first.name[1:]),
    ):
        changed = circuit.with_operations([wrong, *operations[1:]])
        assert compare(changed, written).answer is Answer.DIFFERENT


@pytest.mark.parametrize(
    "source", [PLAIN, "0.1*t X0 Y2\n-t/3 Z1", SUM, PauliEvolutionGate(SUM / 3, Parameter("t") / 7)]
)
def test_terms_are_delivered_in_the_form_they_came_in(source):
    given, wires, answers = load_for_compiling(source), (0, 1, 2), []

    def check(written):
        answers.append(compare(given.content, written).answer)

    if given.from_qiskit:
        verified_qiskit(given.content, check, routed=False)
    else:
        verified_text(given.content, wires, wires, check, routed=False)
    assert answers == [Answer.EQUIVALENT]
