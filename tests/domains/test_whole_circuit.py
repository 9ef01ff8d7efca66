from random import Random

import pytest

from cnot_core.circuit.operations import Circuit, cnot
from cnot_core.cost import Metric
from cnot_core.coupling import Coupling
from cnot_core.errors import InputError
from cnot_core.plan import CircuitPlan
from cnot_core.task import CircuitTask
from domains.pddl_text import task_text
from domains.placings import MOST_OPERATIONS, Placings
from domains.recognition import task_of
from domains.steps import sequential_plan
from domains.whole_circuit import circuit_problem
from plan_cnot.formats.qasm import parse_qasm
from plan_cnot.verify.results import check_circuit_result
from tests.random_circuits import random_qasm
from tests.up_checks import read_back, validated_cost

LINE = Coupling.from_edges([(0, 1), (1, 2)])
SEEDS = [0, 3, 5, 6]  # every two of the choices below meet in every way


def random_task(seed):
    coupling = LINE if seed & 1 else None
    text = random_qasm(Random(seed), 3, 12, arcs=coupling and coupling.arcs, measured=seed % 3 == 0)
    metric = Metric.DEPTH if seed & 4 else Metric.COUNT
    circuit = parse_qasm(text, "random")
    return CircuitTask(circuit, coupling=coupling, permute=bool(seed & 2), metric=metric)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_input_is_a_plan_of_its_own_problem(seed):
    task = random_task(seed)
    problem, placings = circuit_problem(task), Placings(task)
    steps = placings.steps(CircuitPlan(task.circuit, (0, 1, 2)))
    assert validated_cost(problem, sequential_plan(problem, steps)) is not None
    assert validated_cost(problem, sequential_plan(problem, steps[:-1])) is None
    plan = placings.plan(steps)
    check_circuit_result(task, plan.circuit, plan.layout)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_stand_in_has_the_same_problem(seed):
    task = random_task(seed)
    assert task_text(Placings(task).stand_in_task()) == task_text(task)


def test_a_task_is_recognized_in_pddl():
    task = random_task(7)
    assert task_of(read_back(task)) == Placings(task).stand_in_task()


def test_a_long_circuit_is_refused():
    with pytest.raises(InputError, match="--scope slices"):
        circuit_problem(CircuitTask(Circuit(2, (cnot(0, 1),) * (MOST_OPERATIONS + 1))))
