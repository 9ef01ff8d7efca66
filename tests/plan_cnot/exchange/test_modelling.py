import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator, SparsePauliOp
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.environment import get_environment

from cnot_core.errors import InputError, NoPlanError
from domains.steps import Step, cnot_step, sequential_plan
from plan_cnot import planning_problem, register_engines, result_of_plan
from tests.up_checks import validated_cost

FAR_CNOT = [[1, 0, 0], [0, 1, 0], [1, 0, 1]]
TERMS = SparsePauliOp(["ZZI", "IXX", "ZZI"], [0.1, 0.2, 0.3])


def solve(name, problem):
    register_engines()
    with get_environment().factory.OneshotPlanner(name=name, params={"jobs": 1}) as engine:
        return engine.solve(problem)


@pytest.mark.parametrize("name", ["plan-cnot-sat", "plan-cnot-qbf"])
def test_a_matrix_goes_to_a_solver_and_back(name):
    problem = planning_problem(np.array(FAR_CNOT), coupling="line-3")
    solved = solve(name, problem)
    result = result_of_plan(problem, solved)
    assert solved.status is Status.SOLVED_OPTIMALLY
    assert (result.after.cnots, result.blocks[0].found_by) == (4, name)


@pytest.mark.parametrize(
    ("name", "compile", "cnots"), [("plan-cnot-whole", False, 2), ("plan-cnot-pauli", True, 2)]
)
def test_a_circuit_keeps_its_parameters(name, compile, cnots):
    circuit = QuantumCircuit(2)
    for _ in range(3):
        circuit.cx(0, 1)
    circuit.rz(Parameter("a"), 1)
    circuit.cx(0, 1)
    problem = planning_problem(circuit, compile=compile)
    result = result_of_plan(problem, solve(name, problem.clone()).plan)
    assert result.after.cnots == cnots
    assert Operator(result.circuit.assign_parameters([1])) == Operator(
        circuit.assign_parameters([1])
    )


def test_terms_are_posed_in_the_pauli_frame():
    problem = planning_problem(TERMS, reorder_terms=True)
    result = result_of_plan(problem, solve("plan-cnot-sat", problem))
    assert (result.before.two_qubit_gates, result.after.two_qubit_gates) == (6, 4)


@pytest.mark.parametrize("name", ["plan-cnot-pauli", "plan-cnot-sat"])
def test_an_edited_problem_is_declined(name):
    problem = planning_problem(TERMS)
    cnot = problem.action("cnot")
    cnot.add_precondition(cnot.p.Equals(cnot.q))
    solved = solve(name, problem)
    assert solved.status is Status.UNSUPPORTED_PROBLEM
    with pytest.raises(NoPlanError):
        result_of_plan(problem, solved)


def test_a_plan_is_taken_even_if_the_input_was_shorter():
    circuit = QuantumCircuit(3)
    circuit.cx(0, 2)
    problem = planning_problem(circuit)
    detour = sequential_plan(problem, map(cnot_step, [(0, 1), (1, 2)] * 2))
    result = result_of_plan(problem, detour)
    assert result.after.cnots == 4 and Operator(result.circuit) == Operator(circuit)


def test_a_wrong_plan_or_problem_is_refused():
    problem = planning_problem(FAR_CNOT, coupling="line-3")
    plan = sequential_plan(problem, [Step("cnot", ("q0", "q2"))])
    with pytest.raises(InputError, match=r"step 1, \(cnot q0 q2\): its precondition"):
        result_of_plan(problem, plan)
    with pytest.raises(InputError, match="not a copy"):
        result_of_plan(problem.clone(), plan)


@pytest.mark.parametrize("compile", [False, True])
def test_a_poor_edge_costs_more(compile):
    from qiskit.providers.fake_provider import GenericBackendV2

    target = GenericBackendV2(3, seed=0, control_flow=False).target
    for pair, properties in target["cx"].items():
        properties.error = 0.2 if set(pair) == {0, 2} else 0.005
    circuit = QuantumCircuit(3)
    circuit.cx(0, 2)
    options = {"coupling": target, "compile": compile, "keep_layout": compile}
    problem, letters = planning_problem(circuit, **options), ("z", "x") * compile
    direct, detour = (
        sequential_plan(problem, [Step("cnot", cnot_step(c).arguments + letters) for c in cnots])
        for cnots in ([(0, 2)], [(0, 1), (1, 2)] * 2)
    )
    assert validated_cost(problem, direct) > validated_cost(problem, detour) > 4
    assert result_of_plan(problem, detour).after.cnots == 4
    assert not planning_problem(circuit, metric="count", **options).has_fluent("weight")
