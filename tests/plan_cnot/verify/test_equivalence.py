import random
from collections import Counter

import pytest

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.gates import STANDARD_GATES, gate
from cnot_core.circuit.operations import Circuit, cnot
from plan_cnot.formats.qasm import parse_qasm
from plan_cnot.rewrites.expand import expand
from plan_cnot.verify import simulation
from plan_cnot.verify.equivalence import Answer, compare, compare_with_matrix
from plan_cnot.verify.steps import unfolded
from tests.random_circuits import (
    EVERYTHING,
    HEADER,
    ONE_QUBIT,
    UNITARY,
    WIDER,
    do_the_same,
    loaded,
    random_qasm,
)


@pytest.fixture
def no_simulation(monkeypatch):
    monkeypatch.setattr(simulation, "MAX_WORK", 0)


def circuit(gates, header=HEADER):
    """Qubits are written a, b and d."""
    return parse_qasm(f"{header}qreg a[1]; qreg b[1]; qreg d[1]; creg c[2]; {gates}", "test")


def answer(before, after, *layouts, **options):
    return compare(circuit(before), circuit(after), *layouts, **options).answer


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("cx a,b; t b; cx a,b;", "cx b,a; t a; cx b,a;"),
        ("t a; cx a,b; t a; cx a,b;", "s a;"),
        ("t a; x a; t a;", "x a;"),
        ("x a; cx a,b; rz(0.3) b;", "cx a,b; rz(-0.3) b; x a; x b;"),
        ("h a; rz(0.3) a; h a;", "rx(0.3) a;"),
        ("h a; s a; h a;", "sdg a; h a; sdg a;"),
        ("u3(0.1,0.2,0.3) a; rz(0.5) a;", "rz(0.3) a; ry(0.1) a; rz(0.7) a;"),
        ("h a; h b; cx a,b; h a; h b;", "cx b,a;"),
        ("rz(0.785398163397448) a; t a; h a; t a;", "s a; h a; t a;"),
        ("rz(6e-12) a; cx a,b; rz(6e-12) a; h a; t a;", "rz(1.2e-11) a; cx a,b; h a; t a;"),
        ("swap a,b;", "cx b,a; cx a,b; cx b,a;"),
        ("ccx a,b,d; cx a,d; t a;", "t a; cx a,d; ccx b,a,d;"),
        ("phased(0.6) a,b; box d;", "box d; rzz(0.3) a,b;"),
        ("t a; measure a[0] -> c[0]; cx a,b;", "cx a,b; measure a[0] -> c[0]; t a;"),
        ("cx a,b; cx a,b; reset b; if(c==1) x a;", "if(c==1) x a; reset b;"),
        ("cx a,b; barrier a,b; cx a,b;", ""),
    ],
)
def test_cancelling_alone_proves(before, after, no_simulation):
    assert answer(before, after) is answer(after, before) is Answer.EQUIVALENT


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("box a; box b; cx a,b;", "cx a,b; box a; box b;"),
        ("wide_box(1) a,b;", "wide_box(1) b,a;"),
        ("wide_box(1) a,b;", "wide_box(2) a,b;"),
        ("x a; measure a[0] -> c[0]; h a;", "measure a[0] -> c[0]; x a; h a;"),
        ("measure a[0] -> c[0]; if(c==1) x b;", "if(c==1) x b; measure a[0] -> c[0];"),
        ("measure a[0] -> c[0]; measure b[0] -> c[0];", "measure b[0]->c[0]; measure a[0]->c[0];"),
        ("measure a[0] -> c[0];", "measure a[0] -> c[1];"),
        ("if(c==1) x b;", "if(c==2) x b;"),
        ("if(c==1) cx a,b;", "if(c==1) cx b,a;"),
        ("if(c==1) rz(1) b;", "if(c==1) rz(2) b;"),
        ("reset a; t a; h a;", "t a; h a;"),
        ("rz(1e-9) a;", ""),
        ("rz(1e30) a;", "rz(2e30) a;"),
    ],
)
def test_is_not_fooled(before, after):
    assert Answer.EQUIVALENT not in (answer(before, after), answer(after, before))


def test_says_different_at_any_width_only_when_sure(no_simulation):
    assert answer("cx a,b; t a; h a;", "t a; h a;") is Answer.DIFFERENT
    assert answer("h a; rz(0.3) a;", "h a; rz(0.4) a;") is Answer.DIFFERENT
    assert answer("reset a; z a;", "reset a;") is Answer.UNDECIDED


def test_simulation_settles_what_does_not_cancel():
    # The T gates on all 15 parities of four qubits multiply to the identity.
    gates = []
    for subset in range(1, 16):
        target, *others = (qubit for qubit in range(4) if subset >> qubit & 1)
        ladder = [cnot(other, target) for other in others]
        gates += [*ladder, gate("t", target), *ladder]
    assert compare(Circuit(4, tuple(gates)), Circuit(4, ())).answer is Answer.EQUIVALENT
    swapped = Circuit(4, (*gates, cnot(0, 1), cnot(1, 0), cnot(1, 2), cnot(2, 1), cnot(1, 2)))
    shorter = Circuit(4, (cnot(1, 0),))
    assert compare(swapped, shorter, range(4), [1, 2, 0, 3]).answer is Answer.EQUIVALENT
    assert compare(swapped, shorter, range(4), [2, 0, 1, 3]).answer is Answer.DIFFERENT
    assert compare(Circuit(4, tuple(gates[1:])), Circuit(4, ())).answer is Answer.DIFFERENT


@pytest.mark.parametrize("width", [30, 100])
def test_a_few_basis_states_show_a_difference_in_wide_arithmetic(width):
    chain = [gate("ccx", wire, wire + 1, wire + 2) for wire in range(width - 2)]
    right = expand(Circuit(width, tuple(chain)))
    wrong = right.with_operations(op for at, op in enumerate(right.operations) if at != 103)
    assert compare(right, wrong).answer is Answer.DIFFERENT


def test_a_phase_before_the_last_measurement_is_no_sure_difference():
    readout = "measure a[0] -> c[0];"
    assert answer(f"h a; t a; {readout}", f"h a; {readout}") is Answer.UNDECIDED
    assert answer(f"t a; h a; {readout}", f"h a; {readout}") is Answer.DIFFERENT


def test_one_name_may_have_two_definitions():
    first, second = (
        circuit("g a; if(c==1) g b;", f'include "qelib1.inc"; gate f q {{ {body} q; }}' + outer)
        for body in "ts"
        for outer in ["gate g q { f q; }"]
    )
    assert compare(first, second).answer is not Answer.EQUIVALENT
    conditioned = (c.with_operations(c.operations[1:]) for c in (first, second))
    assert compare(*conditioned).answer is not Answer.EQUIVALENT


def test_layouts():
    rotated = "t a; swap a,b; swap b,d;"
    assert answer(rotated, "t a;", [0, 1, 2], [1, 2, 0]) is Answer.EQUIVALENT
    assert answer(rotated, "t a;", [0, 1, 2], [2, 0, 1]) is Answer.DIFFERENT
    assert answer(rotated, "t b;", [1, 2, 0], [2, 0, 1]) is Answer.EQUIVALENT


def test_barriers_count_only_when_asked():
    before = "cx a,b; barrier a,b; cx a,b;"
    assert answer(before, "barrier a,b;", barriers=True) is Answer.UNDECIDED
    assert answer(before, "cx a,b; barrier b,a; cx a,b;", barriers=True) is Answer.EQUIVALENT


def test_symbols_add():
    theta, phi = (Angle(symbols=frozenset({(name, 1)})) for name in ("theta", "phi"))

    def turns(*angles):
        return Circuit(1, tuple(gate("rz", 0, params=(angle,)) for angle in angles))

    assert compare(turns(theta, phi, theta), turns(theta * 2 + phi)).answer is Answer.EQUIVALENT
    assert compare(turns(theta), turns(phi)).answer is Answer.DIFFERENT
    assert compare(turns(theta), turns(theta + pi_times(1))).answer is Answer.DIFFERENT


@pytest.mark.parametrize("name", STANDARD_GATES)
def test_every_expansion_cancels(name, no_simulation):
    params, needs = STANDARD_GATES[name].params, STANDARD_GATES[name].needs
    symbols = tuple(Angle(symbols=frozenset({(f"p{i}", 1)})) for i in range(params))
    for angles in (symbols, *((pi_times(k, 4),) * params for k in range(1, 9))):
        whole = Circuit(4, (gate(name, *range(len(needs)), params=angles),) * 2)
        assert compare(whole, expand(whole)).answer is Answer.EQUIVALENT


def test_wide_circuits_in_another_order():
    lanes = [
        [gate("h", a), cnot(a, a + 1), gate("t", a + 1), gate("h", a + 1), gate("t", a + 1)]
        for a in range(0, 4096, 2)
    ]
    by_layer = Circuit(4096, tuple(op for layer in zip(*lanes, strict=True) for op in layer))
    by_lane = Circuit(4096, tuple(op for lane in reversed(lanes) for op in lane))
    assert compare(by_layer, by_lane).answer is Answer.EQUIVALENT


def test_matrices():
    wires = [0, 1, 2]
    for gates, expected in [
        ("cx a,b;", Answer.EQUIVALENT),
        ("h a; h b; cx b,a; h a; h b;", Answer.EQUIVALENT),
        ("cx b,a;", Answer.DIFFERENT),
        ("cx a,b; z a;", Answer.DIFFERENT),
        ("cx a,b; cx a,d;", Answer.DIFFERENT),
        ("cx a,b; t a;", Answer.UNDECIDED),
    ]:
        assert compare_with_matrix((1, 3), circuit(gates), wires, wires).answer is expected


def mutated(text, draw, others):
    lines = text.splitlines()
    at = draw.randrange(HEADER.count("\n") + 3, len(lines) - 1)
    stranger = random_qasm(draw, 3, 1, others).splitlines()[-1]
    pair = lines[at : at + 2]
    lines[at : at + 2] = draw.choice([pair[::-1]] * 3 + [pair[1:], [stranger, *pair]])
    return "\n".join(lines)


@pytest.mark.parametrize("others", [UNITARY, EVERYTHING], ids=["unitary", "everything"])
@pytest.mark.parametrize("limit", [0, simulation.MAX_WORK])
def test_verdicts_on_mutants_agree_with_qiskit(others, limit, monkeypatch):
    monkeypatch.setattr(simulation, "MAX_WORK", limit)
    draw, seen = random.Random(limit), Counter()
    for _ in range(60):
        before = random_qasm(draw, 3, 10, others, measured=draw.random() < 0.2)
        after = mutated(before, draw, others)
        verdict = compare(parse_qasm(before, "before"), parse_qasm(after, "after")).answer
        seen[verdict] += 1
        if verdict is not Answer.UNDECIDED:
            assert do_the_same(before, after) == (verdict is Answer.EQUIVALENT), (before, after)
    assert seen[Answer.EQUIVALENT] and seen[Answer.DIFFERENT]


def test_verdicts_on_mutants_agree_with_qcec():
    qcec = pytest.importorskip("mqt.qcec")
    draw, others = random.Random(3), ONE_QUBIT + WIDER
    for _ in range(25):
        before = random_qasm(draw, 5, 20, others)
        after = mutated(before, draw, others)
        theirs = qcec.verify(loaded(before), loaded(after), parallel=False, run_zx_checker=False)
        ours = compare(parse_qasm(before, "before"), parse_qasm(after, "after")).answer
        assert ours is (Answer.EQUIVALENT if theirs.considered_equivalent() else Answer.DIFFERENT)


def test_nested_definitions_are_opened_once_each():
    levels = "".join(f"gate g{k + 1} p,r {{ g{k} p,r; g{k} r,p; }}" for k in range(12))
    steps = unfolded(circuit(f"gate g0 p,r {{ cx p,r; t r; }} {levels} g12 a,b;"))
    assert len(steps) == 2 << 12 and len(set(map(id, steps))) == 4
