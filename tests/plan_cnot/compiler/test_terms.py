"""`compile` on lists of Pauli terms in each form, judged by Qiskit."""

from random import Random

import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit import Parameter
from qiskit.circuit.library import PauliEvolutionGate, UnitaryGate
from qiskit.quantum_info import Pauli, SparsePauliOp

from tests.compiled import (
    act_alike,
    assert_keeps_the_rules,
    compiled,
    line,
    random_options,
    same_clifford,
)

TIME = Parameter("time")


def random_terms(draw, width, count, heaviest):
    """(letters, qubits, coefficient), with identities, repeats, zeros and Clifford angles."""
    terms = [("Z", [width - 1], 0.1)]
    while len(terms) < count:
        qubits = draw.sample(range(width), draw.randint(0, min(width, heaviest)))
        fresh = "".join(draw.choices("XYZ", k=len(qubits))), qubits
        letters, qubits = draw.choice(terms)[:2] if draw.random() < 0.2 else fresh
        special = draw.choice([0.0, 0.25, -0.25, 0.7853981633974483, 0.39269908169872414])
        terms.append((letters, qubits, special if draw.random() < 0.4 else draw.uniform(-2, 2)))
    return terms


def product_of(terms, width, time=1):
    """Each term as its textbook ladder."""
    circuit = QuantumCircuit(width)
    for letters, qubits, coefficient in terms:
        ladder = QuantumCircuit(width)
        for letter, qubit in zip(letters, qubits, strict=True):
            {"X": ladder.h, "Y": ladder.sx, "Z": ladder.id}[letter](qubit)
        for qubit in qubits[1:]:
            ladder.cx(qubit, qubits[0])
        if qubits:
            circuit.compose(ladder, inplace=True)
            circuit.rz(2 * coefficient * time, qubits[0])
            circuit.compose(ladder.inverse(), inplace=True)
        else:
            circuit.global_phase -= coefficient * time
    return circuit


def as_text(terms, pattern, joint):
    factors = (" ".join(map("{}{}".format, letters, qubits)) for letters, qubits, _ in terms)
    return joint.join(map(pattern.format, (term[2] for term in terms), factors)) + "\n"


def in_form(form, terms, width):
    operator = SparsePauliOp.from_sparse_list(terms, width)
    return {
        "paulis": lambda: as_text(terms, "{!r} {}", "\n"),
        "OpenFermion": lambda: as_text(terms, "({!r}+0j) [{}]", " +\n"),
        "operator": lambda: operator,
        "symbolic evolution": lambda: PauliEvolutionGate(operator, TIME),
    }[form]()


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("form", ["paulis", "OpenFermion", "operator", "symbolic evolution"])
def test_terms_act_in_their_order_or_in_the_one_reported(form, seed):
    draw = Random(f"{form} {seed}")
    width, reorder = draw.randint(1, 5), seed % 2 == 1
    terms = random_terms(draw, width, draw.choice([1, 3, 8, 20]), 5)
    options, zero = random_options(draw, width), draw.choice([[], [], [], [0], [*range(width)]])
    result = compiled(in_form(form, terms, width), reorder_terms=reorder, zero=zero, **options)
    order = result.report["term_order"] if reorder else range(len(terms))
    assert sorted(order) == list(range(len(terms))) and ("term_order" in result.report) == reorder
    wanted = product_of([terms[at] for at in order], width, TIME if "symbolic" in form else 1)
    layouts = result.initial_layout, result.final_layout
    assert act_alike(wanted, result.circuit, *layouts, zero)
    assert act_alike(wanted, qasm3.loads(result.qasm), *layouts, zero)
    assert_keeps_the_rules(result, result.circuit, options)


def test_the_ladders_here_are_qiskits_evolutions():
    term = SparsePauliOp.from_sparse_list([("XYZ", [2, 0, 1], 1)], 3).to_matrix()
    wanted = QuantumCircuit(3)
    wanted.append(UnitaryGate((Pauli("III").to_matrix() - 1j * term) / 2**0.5), range(3))
    assert act_alike(wanted, product_of([("XYZ", [2, 0, 1], 0.7853981633974483)], 3))


def test_symbolic_coefficients_in_a_text_become_inputs():
    terms = [("XYZ", [0, 1, 2], Parameter("a")), ("ZZ", [0, 2], 0.3), ("YX", [1, 2], TIME / 2)]
    result = compiled("a X0 Y1 Z2\n0.3 Z0 Z2\ntime/2 Y1 X2\n")
    assert act_alike(product_of(terms, 3), qasm3.loads(result.qasm))


@pytest.mark.parametrize(
    ("width", "options"),
    [(70, {}), (66, {"coupling": line(67)}), (135, {"reorder_terms": True, "permute": True})],
)
def test_wide_lists(width, options):
    draw = Random(width)
    terms = [(*term[:2], draw.choice([-1.5, 0.5])) for term in random_terms(draw, width, 70, 4)]
    result = compiled(in_form("symbolic evolution", terms, width), **options)
    wanted = product_of([terms[at] for at in result.term_order or range(70)], width, TIME)
    assert same_clifford(wanted, result.circuit, result.initial_layout, result.final_layout)
    assert_keeps_the_rules(result, result.circuit, options)
