"""What `compile` promises beside a right result."""

import json
import signal
from random import Random

import pytest
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit.library import quantum_volume
from qiskit.synthesis import synth_qft_full

import plan_cnot
from cnot_core.budget import Budget
from plan_cnot.cli.main import main
from plan_cnot.compiler import search
from tests import compiled as kinds
from tests.compiled import (
    act_alike,
    compiled,
    inner_gates,
    is_right,
    line,
    pairs_of,
    random_circuit,
    random_options,
)
from tests.random_circuits import loaded

RIVALLED = {
    "Fourier": lambda: synth_qft_full(4),
    "volume": lambda: quantum_volume(4, seed=1),
    "two qubits": lambda: random_circuit(Random(0), 2, 40, kinds.UNITARY),
    "measured": lambda: random_circuit(Random(0), 4, 25, kinds.ROTATIONS, measured=True),
    "symbolic": lambda: random_circuit(Random(0), 4, 25, kinds.ROTATIONS, symbolic=True),
    "Clifford+T": lambda: random_circuit(Random(0), 4, 20, kinds.CLIFFORD_T),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.qasm").write_text(qasm2.dumps(RIVALLED["Clifford+T"]()))
    return tmp_path


@pytest.mark.parametrize("name", RIVALLED)
def test_no_worse_than_qiskits_level_3(name):
    source = RIVALLED[name]()
    for basis in ("rzz", "cx"):
        ours = compiled(source, basis=basis, permute=True).after.two_qubit_gates
        theirs = transpile(
            source,
            basis_gates=[basis, "rz", "rx", "sx", "x"],
            optimization_level=3,
            seed_transpiler=0,
            qubits_initially_zero=False,
        )
        assert ours <= len(pairs_of(theirs))


@pytest.mark.parametrize("kind", [["cx"], ["cx", "cx", "cx", "h", "t", "cp"]])
def test_no_worse_than_optimize_at_the_normal_effort(kind):
    source, options = random_circuit(Random(0), 4, 16, kind), {"effort": "normal", "jobs": 1}
    theirs = plan_cnot.optimize(source, expand=True, merge_rotations=True, **options)
    assert compiled(source, **options).after.two_qubit_gates <= theirs.after.cnots


@pytest.mark.parametrize(
    ("seed", "options"),
    [(0, {}), (1, {"coupling": line(6), "zero": "0-2"}), (2, {"metric": "depth"})],
)
def test_the_same_result_on_any_number_of_cores(seed, options):
    text = qasm2.dumps(random_circuit(Random(seed), 5, 60, kinds.ROTATIONS))
    assert compiled(text, jobs=1, **options).qasm == compiled(text, jobs=3, **options).qasm


@pytest.mark.parametrize("seed", range(5))
def test_clifford_and_t_stays_so_with_no_more_t_gates(seed):
    source = random_circuit(Random(seed), 4, 40, kinds.CLIFFORD_T)
    options = random_options(Random(seed), 4) | {"basis": "clifford+rz"}
    before, after = source.count_ops(), compiled(source, **options).circuit.count_ops()
    t_gates = [c.get("t", 0) + c.get("tdg", 0) + 7 * c.get("ccx", 0) for c in (before, after)]
    assert "rz" not in after and t_gates[1] <= t_gates[0]


@pytest.mark.parametrize("basis", ["cx", "cz", "ecr", "rzz"])
def test_each_run_of_one_qubit_gates_is_one_gate(basis):
    source, is_in_run = random_circuit(Random(1), 4, 40, kinds.UNITARY), {}
    for _, wires in inner_gates(compiled(source, basis=basis).circuit):
        assert len(wires) > 1 or not is_in_run.get(wires[0])
        is_in_run |= dict.fromkeys(wires, len(wires) == 1)


@pytest.mark.parametrize("zero", [None, "all"])
def test_a_cat_state_gains_few_one_qubit_gates_or_none(zero):
    source = QuantumCircuit(8)
    source.h(0)
    source.cx(range(7), range(1, 8))
    assert len(compiled(source, zero=zero).circuit) <= len(source) + 2 * bool(zero)


@pytest.mark.parametrize("seed", range(12))
def test_a_search_may_be_cut_short_anywhere(seed, monkeypatch):
    draw, looks = Random(seed), iter(range(2 ** (seed % 9)))
    expired = property(lambda budget: bool(budget.stops) and next(looks, None) is None)
    monkeypatch.setattr(Budget, "expired", expired)
    source, zero = random_circuit(draw, 4, 30, kinds.FENCED), [0, 1][: seed % 3]
    assert is_right(source, compiled(source, zero=zero, **random_options(draw, 4)), zero)


@pytest.mark.filterwarnings("ignore:The time limit left no time")
@pytest.mark.parametrize("coupling", [None, line(5)])
@pytest.mark.parametrize("seconds", [1e-6, 0.3])
def test_short_time_limits(seconds, coupling):
    source = RIVALLED["measured"]()
    assert is_right(
        source, plan_cnot.compile(source, time_limit=seconds, coupling=coupling, jobs=1)
    )


def test_ctrl_c_leaves_the_best_result_so_far(folder, monkeypatch, capsys):
    annealer = search._annealer

    def interrupted(*given, **named):
        monkeypatch.setattr(search, "_annealer", annealer)
        signal.raise_signal(signal.SIGINT)
        return annealer(*given, **named)

    monkeypatch.setattr(search, "_annealer", interrupted)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert main(["compile", "in.qasm", "-o", "out.qasm", "--time-limit", "600"]) == 130
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert "best result so far" in capsys.readouterr().err
    written = loaded((folder / "out.qasm").read_text())
    assert act_alike(RIVALLED["Clifford+T"](), written, phase=False)


def test_the_command_reports_what_it_wrote(folder, capsys):
    words = "compile in.qasm -o out.qasm --report r.json --basis cz --coupling line-5 --effort fast"
    assert main([*words.split(), "--zero", "1,3", "--jobs", "1"]) == 0
    report, written = (
        json.loads((folder / "r.json").read_text()),
        loaded((folder / "out.qasm").read_text()),
    )
    layouts = report["initial_layout"], report["final_layout"]
    assert act_alike(RIVALLED["Clifford+T"](), written, *layouts, [1, 3], phase=False)
    assert report["after"]["two_qubit_gates"] == written.count_ops()["cz"]
    assert (report["after"]["depth"], report["zero"]) == (written.depth(), [1, 3])
    rows = [row.split() for row in capsys.readouterr().err.splitlines()]
    assert any(row[0] == "depth" and str(written.depth()) in row for row in rows)


def test_the_summary_warns_of_what_a_user_might_not_expect():
    far = QuantumCircuit(6)
    for a in range(3):
        far.cx(range(3), [3 + (a + b) % 3 for b in range(3)])
        far.rx(0.3, range(3))
    assert "The depth grew by" in compiled(far, coupling=line(6)).summary
    assert "grew" not in compiled(QuantumCircuit(1)).summary
    assert "plan-cnot compile" in plan_cnot.optimize(far, effort="fast", jobs=1).summary


@pytest.mark.parametrize(
    ("name", "text", "flags", "words"),
    [
        ("in.qasm", None, "--keep-layout", "needs a device"),
        ("in.qasm", None, "--keep-layout --coupling line-4", "not on the coupling graph"),
        ("in.qasm", None, "--coupling line-3", "the device has only 3"),
        ("in.qasm", None, "--zero 4", "names qubit 4"),
        ("in.qasm", None, "--zero 3-1", "write 1-3"),
        ("in.qasm", None, "--reorder-terms", "only for a list of Pauli terms"),
        ("in.qasm", None, "--metric error", "error rates"),
        ("in.qasm", None, "-o out.stim", "holds only Clifford gates"),
        ("absent.qasm", None, "", "absent.qasm"),
        ("a.paulis", "", "", "no term"),
        ("a.paulis", "0.5 X0\n0.5j Z1\n", "", "line 2"),
        ("a.paulis", "0.5 X0\n0.5 Z1 X1\n", "", "line 2"),
        ("a.paulis", "0.5 X0\n0.5 Q1\n", "", "line 2"),
        ("a.stab", "+XX\n+ZI\n", "", "anticommute"),
        ("a.stab", "+XX\n+ZZ\n-YY\n", "", "line 3"),
        ("a.stim", "H 0\nCX 0\n", "", "line 2"),
    ],
)
def test_bad_input_gets_one_short_line(name, text, flags, words, folder, capsys):
    if text is not None:
        (folder / name).write_text(text)
    files = set(folder.iterdir())
    assert main(["compile", name, "--effort", "fast", "--jobs", "1", *flags.split()]) == 2
    out, error = capsys.readouterr()
    assert words in error and error.count("\n") == 1 and len(error) < 200
    assert not out and set(folder.iterdir()) == files
