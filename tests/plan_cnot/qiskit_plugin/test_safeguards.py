"""Dead edges, bad options, and what the plugins do when a step goes wrong."""

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import LinearFunction, XGate
from qiskit.converters import circuit_to_dag
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator
from qiskit.transpiler import InstructionProperties, Layout, PassManager, TranspilerError
from qiskit.transpiler.basepasses import TransformationPass
from qiskit.transpiler.passes import HighLevelSynthesis, HLSConfig

import plan_cnot
from plan_cnot.qiskit_plugin import PlanCnotPass, handover, replanning
from plan_cnot.qiskit_plugin.choice import BetterResult
from plan_cnot.qiskit_plugin.constraints import Constraints
from plan_cnot.qiskit_plugin.orders import Orders
from plan_cnot.qiskit_plugin.states import State
from tests.fake_devices import gates_by_edge, two_qubit_gates

pytestmark = pytest.mark.filterwarnings("error:plan-cnot")

DEAD = frozenset({0, 3})


def ring(gate="cz", **options):
    arcs = [[a, (a + step) % 4] for a in range(4) for step in (1, 3)]
    basis = [gate, "rz", "sx", "x"]
    target = GenericBackendV2(4, basis, coupling_map=arcs, seed=1, **options).target
    for arc in ((0, 3), (3, 0)):
        target.update_instruction_properties(gate, arc, InstructionProperties(error=1.0))
    return target


def long_way_round():
    """Eight CNOTs that one on the dead edge would replace, and eight that cancel."""
    circuit = QuantumCircuit(4)
    circuit.cx([0, 1, 2, 1, 0, 1, 2, 1], [1, 2, 3, 2, 1, 2, 3, 2])
    circuit.t(3)
    circuit.cx([0, 1, 0, 1], [1, 2, 1, 2])
    circuit.cx([0, 1, 0, 1], [1, 2, 1, 2])
    return circuit


@pytest.mark.parametrize("dead_gates", [0, 1])
def test_the_stage_goes_round_a_dead_edge(dead_gates):
    circuit = long_way_round()
    for _ in range(dead_gates):
        circuit.h([0, 3])
        circuit.cx(3, 0)
    options = {"target": ring(), "initial_layout": [0, 1, 2, 3], "seed_transpiler": 1}
    result = transpile(circuit, optimization_method="plan_cnot", **options)
    assert DEAD not in gates_by_edge(result)
    assert result.layout.initial_index_layout() == [0, 1, 2, 3]
    assert Operator.from_circuit(result) == Operator(circuit)


def synthesized(matrix, options=None, **arguments):
    circuit = QuantumCircuit(len(matrix))
    circuit.append(LinearFunction(matrix), circuit.qubits)
    config = HLSConfig(linear_function=[("plan_cnot", options or {})])
    return HighLevelSynthesis(config, use_qubit_indices=True, **arguments)(circuit)


def test_nor_does_synthesis():
    matrix = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [1, 0, 0, 1]]
    result = synthesized(matrix, target=ring("cx"))
    assert DEAD not in gates_by_edge(result)
    assert LinearFunction(result) == LinearFunction(matrix)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_limt": 1}, "did you mean 'time_limit'"),
        ({"route": True}, "does not take 'route'"),
        ({"metric": "dept"}, "must be one of"),
        ({"jobs": 0}, "whole number"),
    ],
)
def test_bad_options_are_refused_at_once(options, message):
    with pytest.raises(TranspilerError, match=message):
        PlanCnotPass(**options)
    with pytest.raises(plan_cnot.InputError, match=message):
        synthesized([[1, 0], [1, 1]], options)


class Spoiler(TransformationPass):
    def __init__(self, what):
        super().__init__()
        self.what = what

    def run(self, dag):
        if self.what == "gate":
            dag.apply_operation_back(XGate(), dag.qubits[:1])
        elif self.what == "layout":
            self.property_set["final_layout"] = Layout(dict(enumerate(dag.qubits[::-1])))
        else:
            raise ZeroDivisionError
        return dag


@pytest.mark.parametrize("what", ["gate", "crash"])
def test_the_pass_returns_its_input_if_translation_goes_wrong(what, monkeypatch):
    monkeypatch.setattr(Constraints, "translation", lambda _: PassManager([Spoiler(what)]))
    with pytest.warns(UserWarning, match="left this circuit to Qiskit"):
        result = PassManager([PlanCnotPass(permute=True)]).run(long_way_round())
    assert result == long_way_round() and result.layout is None


def test_or_if_its_layout_is_wrong(monkeypatch):
    honest = replanning.replanned
    lie = {"moved": (1, 0, 2, 3)}
    monkeypatch.setattr(replanning, "replanned", lambda *given: honest(*given)._replace(**lie))
    with pytest.warns(UserWarning, match="failed verification"):
        assert PassManager([PlanCnotPass()]).run(long_way_round()).layout is None


def test_or_if_its_result_is_not_native(monkeypatch):
    given = transpile(long_way_round(), basis_gates=["cz", "u"], optimization_level=0)
    monkeypatch.setattr(Constraints, "translation", lambda _: PassManager())
    with pytest.warns(UserWarning, match="does not fit the device"):
        assert PassManager([PlanCnotPass(basis_gates=["cz", "u"])]).run(given) == given


@pytest.mark.parametrize(("what", "lossy"), [("gate", False), ("layout", False), ("layout", True)])
def test_the_stage_keeps_the_verified_plan_if_a_later_pass_spoils_it(what, lossy):
    orders, later = Orders(lossy=lossy, effort="fast"), PassManager([Spoiler(what)])
    stage = BetterResult(Constraints(None, None), orders, PassManager(), later)
    with pytest.warns(UserWarning, match="failed verification"):
        result = PassManager([stage]).run(long_way_round())
    assert Operator.from_circuit(result) == Operator(long_way_round())
    assert two_qubit_gates(result) < two_qubit_gates(long_way_round())


@pytest.mark.parametrize("step", ["unrouted", "replaced_by"])
def test_the_stage_leaves_the_circuit_to_qiskit_if_a_step_loses_track_of_a_qubit(step, monkeypatch):
    unrouted, replaced_by = handover.unrouted, State.replaced_by

    def lost_at_first(*given):
        circuit, qubit_on = unrouted(*given)
        return circuit, qubit_on[::-1]

    def lost_at_last(state, dag, initial, final):
        return replaced_by(state, dag, initial, final[::-1])

    where, lie = (handover, lost_at_first) if step == "unrouted" else (State, lost_at_last)
    monkeypatch.setattr(where, step, lie)
    options = {"target": ring(), "optimization_level": 1, "seed_transpiler": 1}
    with pytest.warns(UserWarning, match="left this circuit to Qiskit: a result failed"):
        result = transpile(long_way_round(), optimization_method="plan_cnot", **options)
    assert result == transpile(long_way_round(), **options)
    assert "failed verification" in result.metadata["plan_cnot"]["fallback"]


def test_synthesis_leaves_a_wrong_circuit_to_qiskit(monkeypatch):
    honest = plan_cnot.synthesize

    def wrong(matrix, *, coupling, heuristic):
        return honest(matrix.T)

    monkeypatch.setattr(plan_cnot, "synthesize", wrong, raising=False)
    with pytest.warns(UserWarning, match="another matrix"):
        result = synthesized([[1, 0], [1, 1]], basis_gates=["cx"])
    assert LinearFunction(result) == LinearFunction([[1, 0], [1, 1]])


def test_the_pass_runs_without_a_pass_manager():
    circuit, planning = QuantumCircuit(2), PlanCnotPass(permute=True)
    circuit.swap(0, 1)
    assert planning.run(circuit_to_dag(circuit)).size() == 0
    assert planning.property_set["final_layout"][circuit.qubits[0]] == 1


@pytest.mark.parametrize("level", [1, 3])
def test_a_dynamic_circuit_is_verified_too(level):
    circuit = QuantumCircuit(4, 2).compose(long_way_round())
    circuit.measure(0, 0)
    circuit.reset(0)
    with circuit.if_test((0, 1)) as otherwise:
        circuit.h(1)
        circuit.cx(1, 2)
        circuit.t([2, 2])
    with otherwise, circuit.for_loop(range(3)):
        circuit.ry(0.3, 1)
    circuit.barrier(0, 1)
    circuit.measure(2, 1)
    circuit.compose(long_way_round(), inplace=True)  # which no measurement sees
    options = {"target": ring(control_flow=True), "optimization_level": level, "seed_transpiler": 1}
    result = transpile(circuit, optimization_method="plan_cnot", **options)
    assert two_qubit_gates(result) < two_qubit_gates(transpile(circuit, **options))


def test_gates_on_a_dead_edge_stay_put_if_planning_would_add_more():
    circuit = long_way_round()
    circuit.h([0, 3])
    circuit.cx(3, 0)
    result = PassManager([PlanCnotPass(ring("cx"))]).run(circuit)
    assert gates_by_edge(result)[DEAD] == 1 and "barrier" not in result.count_ops()
    assert two_qubit_gates(result) < two_qubit_gates(circuit)
    assert Operator(result) == Operator(circuit)
