import inspect
import json
from dataclasses import fields

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import LinearFunction
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap

import plan_cnot
from plan_cnot.run.settings import OptimizeSettings
from tests.random_circuits import do_the_same

LINE = [(0, 1), (1, 2), (2, 3)]
HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\n'


def paper_example():
    circuit = QuantumCircuit(4)
    for pair in [(3, 1), (1, 3), (1, 0), (3, 1), (1, 0), (3, 1)]:
        circuit.cx(*pair)
    return circuit


def test_every_public_name_loads():
    assert [getattr(plan_cnot, name).__name__ for name in plan_cnot.__all__] == plan_cnot.__all__


def test_every_setting_is_a_keyword_with_the_same_default():
    _, *keywords = inspect.signature(plan_cnot.optimize).parameters.values()
    defaults = {f.name: f.default for f in fields(OptimizeSettings)}
    defaults |= {"proof": None, "progress": False}  # which change no search
    assert {k.name: k.default for k in keywords} == defaults


@pytest.mark.parametrize(
    ("options", "optimum"),
    [
        ({}, 3),
        ({"permute": True}, 2),
        ({"coupling": LINE}, 8),
        ({"coupling": CouplingMap(LINE), "permute": True}, 5),
    ],
)
def test_the_papers_example(options, optimum):
    matrix = LinearFunction(paper_example()).linear
    result = plan_cnot.synthesize(matrix, **options)
    assert (result.before, result.after.cnots, result.optimal) == (None, optimum, True)
    assert np.array_equal(LinearFunction(result.circuit).linear[list(result.final_layout)], matrix)
    assert json.loads(json.dumps(result.report))["after"]["cnots"] == optimum


def test_a_matrix_may_be_placed_on_the_device():
    result = plan_cnot.synthesize([[1, 0, 0], [0, 1, 0], [1, 0, 1]], coupling=LINE, route=True)
    assert result.after.cnots == 1
    assert do_the_same(HEAD + "cx q[0],q[2];", result.qasm, *[result.initial_layout] * 2)


def test_a_cnot_circuit_need_not_be_on_the_graph_for_synthesis():
    result = plan_cnot.synthesize(paper_example(), coupling="line-4")
    assert (result.before.cnots, result.after.cnots) == (6, 8)


@pytest.mark.parametrize("rewrite", [False, True])
def test_a_qiskit_circuit_keeps_its_phase_and_parameters(rewrite):
    theta = Parameter("theta")
    circuit = QuantumCircuit(3, global_phase=0.4)
    for _ in range(2):
        circuit.cx(0, 1)
        circuit.rz(theta, 1)
        circuit.t(1)
        circuit.cx(0, 1)
    circuit.cp(theta / 3, 1, 2)
    untouched = circuit.copy()
    result = plan_cnot.optimize(circuit, expand=rewrite, merge_rotations=rewrite)
    assert result.after.cnots == result.before.cnots - 2
    bound = [Operator(c.assign_parameters([0.7])) for c in (circuit, result.circuit)]
    assert bound[0] == bound[1]
    assert circuit == untouched
    assert "theta" in result.qasm


def test_text_and_paths_give_the_same(tmp_path):
    path = tmp_path / "swaps.qasm"
    path.write_text(HEAD + "swap q[0],q[1];\nswap q[1],q[2];\n")
    results = [plan_cnot.optimize(s, permute=True) for s in (path, str(path), path.read_text())]
    assert {(r.after.cnots, r.final_layout) for r in results} == {(0, (1, 2, 0))}
    assert results[0].qasm.startswith("// i 0 1 2\n// o 1 2 0\n")


def test_spare_wires_come_last():
    result = plan_cnot.optimize(HEAD + "cx q[0],q[1];", coupling="line-5")
    assert [len(register) for register in result.circuit.qregs] == [3, 2]
    assert result.final_layout == (0, 1, 2, 3, 4)


@pytest.mark.parametrize(
    ("gates", "options", "message"),
    [
        ("h q[0];\ncx q[0],q[2];", {"coupling": LINE}, r"cx on qubits 0, 2 \(line 5\).*--route"),
        ("swap q[0],q[1];", {"coupling": LINE, "directed": True}, "swap .* one-way edge"),
        ("", {"coupling": [(0, 1)]}, "3 qubits, but the device has only 2"),
        ("", {"route": True}, "--route needs a device"),
        ("", {"directed": True}, "--directed needs a device"),
        ("", {"route": True, "coupling": LINE, "scope": "slices"}, "cannot take --scope slices"),
        ("", {"route": True, "coupling": LINE, "keep_depth": True}, "cannot take --keep-depth"),
        ("", {"engine": "sat", "planner": "symk"}, "--planner has no use with --engine sat"),
        ("", {"engine": "best"}, "--engine must be one of"),
        ("", {"time_limit": 0}, "positive number"),
        ("", {"time_limit": float("nan")}, "positive number"),
        ("", {"memory_limit": 1}, "--memory-limit"),
        ("", {"jobs": 0}, "--jobs"),
        ("", {"seed": -1}, "--seed"),
    ],
)
def test_bad_input(gates, options, message):
    with pytest.raises(plan_cnot.InputError, match=message):
        plan_cnot.optimize(HEAD + gates, **options)


def test_each_function_refuses_the_others_input():
    with pytest.raises(plan_cnot.InputError, match="not ndarray"):
        plan_cnot.optimize(np.eye(2))
    with pytest.raises(plan_cnot.InputError, match=r"h on qubit 0 \(line 4\) is not a CNOT"):
        plan_cnot.synthesize(HEAD + "h q[0];")


def test_an_unreachable_matrix():
    with pytest.raises(plan_cnot.NoPlanError):
        plan_cnot.synthesize([[1, 1], [0, 1]], coupling=[(0, 1)], directed=True)


def test_a_matrix_given_as_a_circuit_points_to_synth(tmp_path):
    (tmp_path / "matrix.txt").write_text("10\n11\n")
    with pytest.raises(plan_cnot.InputError, match="`synth` takes matrices"):
        plan_cnot.optimize(tmp_path / "matrix.txt")
