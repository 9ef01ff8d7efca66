"""`compile` by a planner or solver alone, whose optima check our own search."""

from random import Random

import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, random_clifford

from cnot_core.budget import Budget
from cnot_core.network import PauliTask, network_of
from plan_cnot.formats.qiskit_circuits import from_qiskit
from plan_cnot.rewrites.expand import expand
from planning.pauli.engine import PauliSearch
from tests.compiled import DYNAMIC, FENCED, compiled, is_right, line, random_circuit
from tests.exhaustive_cliffords import distances, fewest_cnots

ON_A_LINE = {"coupling": line(3), "keep_layout": True}


def proved(source, **options):
    result = compiled(source, **{"engine": "sat", **options})
    assert result.optimal
    return result.after.two_qubit_gates


def test_the_exhaustive_search_reaches_every_clifford():
    assert len(distances(2, ((0, 1),))) == 720 // 6**2
    assert len(distances(3, tuple(line(3)))) == 1_451_520 // 6**3


def test_sat_proves_the_optimum_of_every_two_qubit_clifford():
    classes, seed = {}, 0
    while len(classes) < 20:  # up to one-qubit gates at the end
        clifford = random_clifford(2, seed=(seed := seed + 1))
        x, _, z, _ = clifford.adjoint().symplectic_matrix
        classes.setdefault(frozenset(map(bytes, (x, z, x ^ z))), clifford)
    for clifford in classes.values():
        assert proved(clifford) == fewest_cnots(clifford)


@pytest.mark.parametrize("seed", range(9))
def test_sat_and_our_search_meet_the_optimum_on_three_qubits(seed):
    clifford, options = random_clifford(3, seed=seed), {"permute": seed % 3 == 1}
    source, edges = clifford, line(3) if seed % 3 == 2 else None
    if edges:
        source = random_circuit(Random(seed), 3, 30, ["cx", "h", "s"], edges=edges)
        source.remove_final_measurements()
        clifford, options = Clifford(source), ON_A_LINE
    least = fewest_cnots(clifford, edges, options.get("permute"))
    assert proved(source, **options) == least == compiled(source, **options).after.two_qubit_gates


def test_qbf_proves_a_clifford():
    clifford = random_clifford(3, seed=2)
    assert proved(clifford, engine="qbf") == fewest_cnots(clifford)


def test_sat_minimizes_depth_and_then_the_count():
    circuit = QuantumCircuit(4)
    for pair in [(0, 1), (1, 2), (1, 2), (2, 3), (0, 2), (0, 1), (0, 1)]:
        circuit.cx(*pair)
    circuit.t(2)
    result = compiled(circuit, engine="sat", metric="depth")
    assert (result.after.two_qubit_depth, result.after.two_qubit_gates) == (2, 3)
    assert result.optimal and is_right(circuit, result)


@pytest.mark.parametrize(("seed", "options"), [(0, {}), (1, ON_A_LINE), (2, {"permute": True})])
def test_fast_downwards_optimum_is_that_of_our_search(seed, options):
    pytest.importorskip("up_fast_downward")
    circuit = random_circuit(Random(seed), 3, 12, ["cx", "cx", "h", "t"], edges=line(3))
    result = compiled(circuit, engine="planner", **options)
    rules = result._record.task
    network = network_of(expand(from_qiskit(circuit)))
    task = PauliTask(network, coupling=rules.coupling, permute=rules.permute)
    assert result.optimal and is_right(circuit, result)
    assert result.after.two_qubit_gates == PauliSearch().solve(task, Budget(work=0.1)).cost
    assert result.after.two_qubit_gates < result.before.two_qubit_gates


@pytest.mark.parametrize("seed", range(12))
def test_every_kind_of_operation_keeps_its_meaning(seed):
    options = [{}, {"permute": True}, ON_A_LINE][seed % 3]
    circuit = random_circuit(Random(seed), 3, 10, DYNAMIC if seed & 1 else FENCED, edges=line(3))
    assert is_right(circuit, compiled(circuit, engine="sat", **options))


def test_the_solver_places_the_circuit_too():
    circuit = QuantumCircuit(3)
    circuit.cx(0, 2)
    circuit.cx(0, 1)
    result = compiled(circuit, engine="sat", coupling=line(3))
    assert (result.after.two_qubit_gates, result.initial_layout[0], result.optimal) == (2, 1, True)


def test_a_heuristic_planner_claims_nothing():
    pytest.importorskip("up_fast_downward")
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    circuit.cz(0, 1)
    result = compiled(circuit, engine="planner", heuristic=True)
    assert (result.after.two_qubit_gates, result.optimal) == (1, False)
    assert "Not proved optimal" in result.summary


@pytest.mark.parametrize("options", [{}, {"permute": True}, {"coupling": line(5)}])
def test_a_heuristic_planner_takes_windows_of_what_is_too_much_for_one_problem(options):
    pytest.importorskip("up_fast_downward")
    circuit = random_circuit(Random(3), 4, 45, ["cx", "cx", "cx", "t", "h"])
    result = compiled(circuit, engine="planner", heuristic=True, **options)
    (block,) = result.blocks
    assert is_right(circuit, result) and not result.optimal
    assert "window" in block.found_by and block.planner_calls > 1
    assert options.get("coupling") or result.after.cnots < result.before.cnots


def test_a_condition_is_routed_for_a_heuristic_planner_though_all_cnots_fit():
    pytest.importorskip("up_fast_downward")
    circuit = QuantumCircuit(3, 1)
    circuit.cx(0, 1)
    circuit.measure(1, 0)
    with circuit.if_test((0, 1)):
        circuit.cx(0, 2)
    assert is_right(circuit, compiled(circuit, engine="planner", heuristic=True, coupling=line(3)))


@pytest.mark.parametrize("options", [{"zero": "1"}, {"basis": "rzz"}])
def test_nothing_is_claimed_where_the_model_knows_too_little(options):
    result = compiled("0.1 X0 X1\n0.2 Z0 X1\n", engine="sat", **options)
    assert result.after.two_qubit_gates and not result.blocks[0].lower_bound
