import json
import random
import warnings

import pytest
import stim
from qiskit import QuantumCircuit, generate_preset_pass_manager, qasm2, transpile
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import hellinger_fidelity
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator

import plan_cnot
from plan_cnot.cli.main import main
from tests.experiments import EVERYTHING, FAMILIES, generated, repetition_code

MAY_FALL = "the fault distance may fall: routing added"
STEANE = [(0, 1, 2, 3), (1, 2, 4, 5), (2, 3, 5, 6)]


def compiled(source, **options):
    return plan_cnot.compile(source, effort="fast", jobs=1, **options)


def line(qubits, gate="cz"):
    edges, gates = CouplingMap.from_line(qubits), [gate, "rz", "sx", "x"]
    return GenericBackendV2(qubits, gates, coupling_map=edges, seed=1, control_flow=True)


def history(circuit, wires=None):
    """For each qubit, its resets and measurements and the partners of its two-qubit gates."""
    qubit_on = {wire: qubit for qubit, wire in enumerate(wires or range(circuit.num_qubits))}
    found = {}
    for item in circuit.data:
        qubits = [qubit_on[circuit.find_bit(qubit).index] for qubit in item.qubits]
        if item.name in ("measure", "reset") or (len(qubits) == 2 and item.name != "barrier"):
            for qubit in qubits:
                found.setdefault(qubit, []).append(set(qubits) if qubits[1:] else item.name)
    return found


def assert_same_counts(first, second):
    simulator = AerSimulator(seed_simulator=1)
    runs = [simulator.run(transpile(c, simulator, optimization_level=0)) for c in (first, second)]
    assert hellinger_fidelity(*(run.result().get_counts() for run in runs)) > 0.95


def flagged_steane_rounds(barriers):
    circuit = QuantumCircuit(9, 12)
    for at, (a, b, c, d) in enumerate(STEANE * 2):
        circuit.reset([7, 8])
        circuit.h(8)
        circuit.cx([a, 8, b, c, 8, d], 7)
        circuit.h(8)
        circuit.measure([7, 8], [2 * at, 2 * at + 1])
        if barriers:
            circuit.barrier()
    return circuit


@pytest.mark.parametrize("kind", FAMILIES)
def test_stims_own_circuits_come_back_equal(kind):
    given = generated(kind)
    for options in ({}, {"zero": "all"}):
        assert stim.Circuit(compiled(given, **options).stim) == given


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("surface_code:rotated_memory_x", {"coupling": "grid-6x6", "basis": "cz"}),
        ("surface_code:unrotated_memory_z", {"coupling": "grid-6x6", "basis": "rzz"}),
        ("color_code:memory_xyz", {"basis": "clifford+rz"}),
        ("repetition_code:memory", {"coupling": line(8, "ecr")}),
    ],
)
def test_placing_and_translating_keep_the_error_model(kind, options):
    given = generated(kind)
    result = compiled(given, **options)
    found = stim.Circuit(result.stim)
    assert found.detector_error_model().approx_equals(given.detector_error_model(), atol=1e-12)
    assert found.num_ticks == given.num_ticks and "REPEAT" in result.stim
    places = {result.initial_layout[q]: at for q, at in given.get_final_qubit_coordinates().items()}
    assert found.get_final_qubit_coordinates() == places
    assert result.after.two_qubit_gates == result.before.two_qubit_gates


@pytest.mark.parametrize("kind", ["surface_code:rotated_memory_x", "color_code:memory_xyz"])
def test_a_route_keeps_the_detectors_and_the_loops_and_warns(kind):
    given = generated(kind, rounds=5)
    with pytest.warns(RuntimeWarning, match=MAY_FALL):
        result = compiled(given, coupling="line-26")
    found = stim.Circuit(result.stim)
    flat = [circuit.flattened().detector_error_model() for circuit in (found, given)]
    assert flat[0].approx_equals(flat[1], atol=1e-12) and "REPEAT" in result.stim
    pairs = [g for item in found.flattened() if item.name == "CX" for g in item.target_groups()]
    assert all(abs(a.value - b.value) == 1 for a, b in pairs)


def test_all_that_stim_has_comes_through():
    assert stim.Circuit(compiled(EVERYTHING).stim) == stim.Circuit(EVERYTHING)


@pytest.mark.parametrize("seed", range(12))
def test_random_noisy_circuits_keep_their_flows(seed):
    draw, lines = random.Random(seed), ["I 4"]
    names = ["CX", "CX", "CX", "CZ", "ISWAP", "H", "S", "M", "MRX", "RY", "MZZ", "CX[t]"]
    for name in draw.choices([*names, "DEPOLARIZE2(0.1)", "X_ERROR(0.1)"], k=20):
        lines.append(f"{name} {' '.join(map(str, draw.sample(range(5), 2)))}")
        lines += draw.choices([[], ["TICK"], ["MPAD 1"]], [8, 1, 1])[0]
    given = stim.Circuit("\n".join([*lines, "X_ERROR(0.1) 0"]))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", MAY_FALL)
        result = compiled(given, **({"coupling": "line-5"} if seed % 2 else {}))

    def moving(layout):
        tableau = stim.Tableau.from_conjugated_generators(
            **{f"{p.lower()}s": [stim.PauliString(f"{p}{w}*I4") for w in layout] for p in "XZ"}
        )
        return tableau.to_circuit()

    def apart(circuit):  # Stim misjudges the flows of instructions with several targets
        return stim.Circuit(
            "".join(
                f"{item.name} {' '.join(str(target.value) for target in group)}\nTICK\n"
                for item in circuit.without_noise()
                for group in item.target_groups()
            )
        )

    back = moving(result.final_layout).inverse()
    found = apart(moving(result.initial_layout) + stim.Circuit(result.stim) + back)
    assert found.has_all_flows(apart(given).flow_generators(), unsigned=True)


@pytest.mark.parametrize("barriers", [False, True])
@pytest.mark.parametrize(
    "options", [{}, {"zero": "all"}, {"basis": "rzz", "permute": True}, {"coupling": "grid-3x3"}]
)
def test_a_repetition_code_stays_as_given(barriers, options):
    circuit = repetition_code(4, 3, barriers=barriers)
    result = compiled(circuit, **options)
    assert history(result.circuit, result.initial_layout) == history(circuit)
    assert "what checks can see stays as given" in result.summary


@pytest.mark.parametrize("barriers", [False, True])
def test_flags_stay_and_the_rest_is_compiled(barriers):
    circuit = flagged_steane_rounds(barriers)
    longer = circuit.copy()
    longer.cx([0, 1, 0, 1] * 2, [1, 2, 1, 2] * 2)
    result = compiled(qasm2.dumps(longer), zero="all")
    assert history(result.circuit) == history(circuit) and result.report["checks"] == 12
    ideal = compiled(longer, zero="all", ideal=True)
    assert ideal.after.cnots < 36 and "fault tolerance is not kept" in ideal.summary


def test_routing_among_other_gates_keeps_the_outcomes():
    circuit = flagged_steane_rounds(False)
    circuit.ry(1, 0)
    circuit.cx([0, 3, 5], [3, 5, 6])
    circuit.measure([0, 6], [0, 1])
    with pytest.warns(RuntimeWarning, match=MAY_FALL):
        result = compiled(circuit, coupling=line(10), zero="all")
    assert_same_counts(circuit, result.circuit)


@pytest.mark.parametrize("options", [{"basis": "rzz"}, {"coupling": line(3, "rzz")}])
def test_each_given_rzz_stays_one(options):
    circuit = QuantumCircuit(3, 1)
    circuit.reset([0, 1])
    circuit.rzz(0.3, 0, 1)
    circuit.rzz(-0.3, 0, 1)
    circuit.cz([0, 0], [1, 1])
    circuit.measure(1, 0)
    circuit.h(2)
    circuit.rzz(0.2, 1, 2)
    circuit.rzz(0.2, 1, 2)
    assert compiled(circuit, **options).circuit.count_ops()["rzz"] == 5


@pytest.mark.parametrize("options", [{}, {"basis": "rzz"}, {"coupling": "line-4"}])
def test_rounds_in_a_loop_stay(options):
    circuit = QuantumCircuit(4, 1)
    with circuit.for_loop(range(3)):
        circuit.cx([0, 0], 3)
        circuit.measure(3, 0)
        circuit.reset(3)
    (loop,) = (item for item in compiled(circuit, **options).circuit if item.is_control_flow())
    assert sum(len(item.qubits) == 2 for item in loop.operation.blocks[0]) == 2


def test_nothing_is_said_of_a_circuit_without_checks():
    circuit = QuantumCircuit(3, 3)
    circuit.reset([0, 1, 2])
    circuit.ry(1, [0, 1, 2])
    circuit.cx([0, 0, 1], [1, 1, 2])
    circuit.measure([0, 1, 2], [0, 1, 2])
    for ideal in (False, True):
        result = compiled(circuit, zero="all", ideal=ideal)
        assert result.after.cnots == 1 and "checks" not in result.report
        assert "check" not in result.summary and "tolerance" not in result.summary


@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize("barriers", [False, True])
def test_the_stage_keeps_an_experiment(level, barriers):
    circuit = repetition_code(4, 3, barriers=barriers)
    result = transpile(
        circuit,
        line(8),
        optimization_level=level,
        optimization_method="plan_cnot",
        seed_transpiler=1,
    )
    assert history(result, result.layout.initial_index_layout()) == history(circuit)


def test_the_stage_keeps_what_qiskits_own_would_cancel():
    circuit = QuantumCircuit(3, 1)
    circuit.cx(0, 1)
    circuit.rz(0.3, 0)
    circuit.cx(0, 1)
    circuit.measure(1, 0)
    circuit.reset(1)
    for method, left in (("default", 0), ("plan_cnot", 2)):
        options = {"optimization_level": 2, "optimization_method": method}
        manager = generate_preset_pass_manager(backend=line(3), **options)
        manager.init = None
        assert manager.run(circuit).count_ops().get("cz", 0) == left


def test_the_command_loses_nothing_without_a_word(tmp_path, capsys):
    given, path = generated("repetition_code:memory"), tmp_path / "in.stim"
    given.to_file(path)
    assert main(["compile", str(path)]) == 0
    printed = capsys.readouterr()
    assert stim.Circuit(printed.out) == given and "warning" not in printed.err
    assert main(["compile", str(path), "-o", str(tmp_path / "out.qasm")]) == 0
    assert "leave out its detectors, noise, observables" in capsys.readouterr().err
    assert qasm2.load(tmp_path / "out.qasm").count_ops()["cx"] == 16
    assert main(["verify", str(path), str(tmp_path / "out.qasm")]) == 0
    assert main(["compile", str(path), "--ideal", "--effort", "fast"]) == 0
    printed = capsys.readouterr()
    assert "--ideal leaves out the noise" in printed.err and "CX" not in printed.out
    with pytest.warns(RuntimeWarning, match="only Stim's format"):
        assert compiled(given).circuit.count_ops()["barrier"]


@pytest.mark.parametrize(("flags", "cnots"), [([], 8), (["--ideal"], 0)])
def test_batches_and_exports_take_the_option(flags, cnots, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    qasm2.dump(repetition_code(3, 2), "in.qasm")
    flags = ["in.qasm", "--compile", "--zero", "all", *flags]
    assert main(["batch", *flags, "-o", "done", "--effort", "fast", "--jobs", "1"]) == 0
    assert qasm2.load("done/in.qasm").count_ops().get("cx", 0) == cnots
    assert main(["export", *flags, "-o", "posed"]) == 0
    manifest = json.loads((tmp_path / "posed" / "manifest.json").read_text())
    assert manifest["compiling"]["ideal"] == (not cnots)


def test_a_correction_on_several_pairs_is_routed():
    text = """OPENQASM 3.0; include "stdgates.inc"; qubit[3] q; bit[3] c; reset q; x q[0];
        c[0] = measure q[0]; if (c[0]) { cx q[0], q[1]; cx q[1], q[2]; } c = measure q;"""
    result = compiled(text, coupling="line-3")
    assert result.report["checks"] and result.after.cnots == 2


@pytest.mark.filterwarnings("error")
def test_a_measurement_that_shares_a_checks_bit_is_no_check():
    text = """OPENQASM 3.0; include "stdgates.inc"; qubit[3] q; bit c; reset q[0]; c = measure q[0];
        h q[1]; cx q[1], q[2]; c = measure q[2];"""
    assert compiled(text).report["checks"] == 1


def test_a_named_engine_plans_the_rest_on_a_device():
    circuit = repetition_code(2, 2)
    circuit.cx([0, 2, 0, 2], [1, 1, 1, 1])
    result = compiled(circuit, coupling="line-3", engine="sat")
    assert history(result.circuit, result.initial_layout) == history(repetition_code(2, 2))
