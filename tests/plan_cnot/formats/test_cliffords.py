import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, Operator, PauliList, StabilizerState, random_clifford
from scipy.sparse import csr_array

from cnot_core.circuit.gates import gate
from cnot_core.errors import EngineError, InputError
from plan_cnot.formats.inputs import Form
from plan_cnot.formats.qiskit_circuits import to_qiskit
from plan_cnot.formats.sources import load_for_compiling
from plan_cnot.formats.stim_circuits import write_stim
from plan_cnot.rewrites.operators import load_opened
from plan_cnot.verify.cliffords import check_encoder, check_tableau

HAMMING = np.array([[1, 1, 1, 1, 0, 0, 0], [0, 1, 1, 0, 1, 1, 0], [0, 0, 1, 1, 0, 1, 1]])
ROWS = "1111000\n0110110\n0011011\n"


def rows_of(clifford):
    return [label[0] + label[:0:-1] for label in clifford.to_labels(mode="B")]


def tableau_of(given):
    return stim.Circuit(write_stim(given.content)).to_tableau()


def assert_encodes(given, generators):
    undone = tableau_of(given).inverse()
    assert given.form is Form.STATE and len(given.zeros) == len(generators)
    for generator in generators:
        start = undone(stim.PauliString(generator))
        assert start.sign == 1 and not start.pauli_indices("XY")
        assert set(start.pauli_indices()) <= given.zeros


@pytest.mark.parametrize("width", [1, 2, 3, 4, 7, 20, 70])
def test_a_tableau_becomes_its_circuit(width):
    clifford = random_clifford(width, seed=width)
    given = load_for_compiling(clifford)
    assert given.form is Form.CLIFFORD and given.from_qiskit and not given.zeros
    assert Clifford(to_qiskit(given.content)) == clifford
    rows = list(map(stim.PauliString, rows_of(clifford)))
    tableau = stim.Tableau.from_conjugated_generators(xs=rows[:width], zs=rows[width:])
    assert tableau_of(load_for_compiling(tableau)) == tableau


def test_a_clifford_in_a_circuit_is_opened():
    circuit = QuantumCircuit(4)
    circuit.append(random_clifford(3, seed=1), [3, 0, 1])
    opened = to_qiskit(load_opened(circuit).content)
    assert "clifford" not in opened.count_ops() and Operator(opened).equiv(Operator(circuit))


def test_a_table_that_is_no_clifford_is_refused():
    with pytest.raises(InputError, match="not a Clifford"):
        load_for_compiling(Clifford(np.ones((4, 5), bool), validate=False))


@pytest.mark.parametrize("seed", range(60))
def test_generators_become_an_encoder(seed):
    width = 1 + seed % 6
    clifford = random_clifford(width, seed=seed)
    generators = rows_of(clifford)[width:][: 1 + seed // 6 % width]
    given = load_for_compiling(generators)
    assert_encodes(given, generators)
    for data in set(range(width)) - given.zeros:
        logical = tableau_of(given).z_output(data)
        assert logical.sign == 1 and not logical.pauli_indices("XY")
    assert_encodes(load_for_compiling(StabilizerState(clifford)), rows_of(clifford)[width:])


@pytest.mark.parametrize(
    "source",
    [
        "# a comment\n+XY_\n\n-ZZZ\n",
        "xyi\r\n− Z Z Z",
        "X0 Y1\n-Z0*Z1*Z2",
        '["+XY_", "-ZZZ"]',
        ["X0 Y1", "-ZZZ"],
        (stim.PauliString("XY_"), stim.PauliString("-ZZZ")),
        PauliList(["IYX", "-ZZZ"]),
        list(PauliList(["IYX", "-ZZZ"])),
    ],
)
def test_every_form_of_stabilisers(source):
    assert_encodes(load_for_compiling(source), ["+XY_", "-ZZZ"])


@pytest.mark.parametrize(
    "source",
    [
        f"Steane's code\nHX\n{ROWS}\nHZ\n{ROWS}",
        f"Hz = {HAMMING}\nH_x: {HAMMING.tolist()}",
        f'{{"hx": {HAMMING.tolist()}, "hz": {HAMMING.tolist()}}}\n',
        (HAMMING, csr_array(HAMMING)),
        {"hx": ROWS.split(), "hz": HAMMING.tolist()},
    ],
)
def test_every_form_of_checks(source):
    given = load_for_compiling(source)
    wanted = [row.replace("0", "_").replace("1", p) for p in "XZ" for row in ROWS.split()]
    assert_encodes(given, wanted)
    (data,) = set(range(7)) - given.zeros
    assert not tableau_of(given).x_output(data).pauli_indices("YZ") and not given.warnings


def test_spare_checks_are_named_and_left_out():
    given = load_for_compiling((None, ["110", "011", "101"]))
    assert_encodes(given, ["ZZ_", "_ZZ"])
    assert given.warnings[0].endswith("left out: row 3 of HZ")


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("XX\n#\nZZ\nZ_", "line 4 anticommutes with line 1"),
        ("XX\nZZ\n-YY", "line 3 is the product of line 1 and line 2; .*independent"),
        ("XX\nZZ\nYY", "line 3 is minus the product of line 1 and line 2, so no state"),
        (["XX", "XX"], "generator 2 is the string of generator 1"),
        (["__"], "generator 1 is the identity"),
        (["XX", "Z"], "generator 2 has 1 qubits, but generator 1 has 2"),
        (["+iXX"], "imaginary"),
        (PauliList(["iXX"]), "imaginary"),
        ("XX\nZW", "line 2: .*unknown letter 'W'"),
        ("X0 X0\n", "line 1: qubit 0 is named twice"),
        (["Z1024"], "limit is 1,024"),
        ("HX\n110\nHZ\n011", "line 4 anticommutes with line 2"),
        ("HX\n110\nHZ\n11", "line 4 has 2 entries, but line 2 has 3"),
        ("110\nHZ\n110", "line 1: .*heading"),
        (([[1, 2]], []), "HX: row 1: entries must be 0 or 1"),
        (([], []), "no checks"),
        ([], "expected a path"),
    ],
)
def test_bad_generators_are_named(source, said):
    with pytest.raises(InputError, match=said):
        load_for_compiling(source)


def test_the_checks_catch_any_lost_or_added_gate():
    clifford = random_clifford(4, seed=5)
    rows, circuit = rows_of(clifford), load_for_compiling(clifford).content
    steps = circuit.operations
    wrong = [steps[:at] + steps[at + 1 :] for at in range(len(steps))]
    for operations in [*wrong, *((*steps, gate(name, 3)) for name in "xzt")]:
        with pytest.raises(EngineError):
            check_tableau(circuit.with_operations(operations), rows)
    given = load_for_compiling(rows[4:7])
    encoder, zeros = given.content, given.zeros
    for name in ("x", "h"):
        changed = encoder.with_operations([gate(name, min(zeros)), *encoder.operations])
        with pytest.raises(EngineError):
            check_encoder(changed, given.generators, zeros)
    for others in (sorted(zeros)[1:], range(4)):
        with pytest.raises(EngineError):
            check_encoder(encoder, given.generators, others)
