from dataclasses import replace
from random import Random

import pytest

from cnot_core.budget import Budget
from cnot_core.circuit.angle import Angle
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, cnot
from cnot_core.circuit.terms import rotation
from cnot_core.cost import Metric
from cnot_core.errors import InputError
from cnot_core.network import PauliTask, Schedule, network_of
from cnot_core.pauli import X, Z
from domains.pauli_steps import PauliSteps
from domains.plans import portable
from domains.problems import task_problem
from domains.reading import read_problem
from domains.recognition import task_of
from domains.steps import sequential_plan, steps_cost
from plan_cnot.formats.qasm import parse_qasm
from plan_cnot.rewrites.expand import expand
from planning.pauli.engine import PauliSearch
from tests.exhaustive import graphs
from tests.random_circuits import random_qasm
from tests.up_checks import validated_cost

LINE = graphs(3)["line"]


def random_task(seed, gates):
    coupling, permute = LINE if seed & 1 else None, bool(seed & 2)
    text = random_qasm(Random(seed), 3, gates, arcs=coupling and coupling.arcs, measured=seed > 5)
    network = network_of(expand(parse_qasm(text, "random")), relabels=permute and not coupling)
    metric = Metric.DEPTH if seed & 4 else Metric.COUNT
    return PauliTask(network, coupling=coupling, permute=permute, metric=metric)


def searched(task):
    return PauliSearch().solve(task, Budget(work=0.02)).plan


def solves(task, schedule):
    return read_problem(task_problem(task)).is_solved_by(PauliSteps(task).steps(schedule))


@pytest.mark.parametrize("seed", [0, 7])
def test_the_validator_accepts_our_schedules(seed):
    task = random_task(seed, 8)
    problem, steps = task_problem(task), PauliSteps(task).steps(searched(task))
    assert validated_cost(problem, sequential_plan(problem, steps)) == steps_cost(steps) > 0


@pytest.mark.parametrize("seed", range(12))
def test_schedules_are_plans_with_every_kind_of_operation(seed):
    task = random_task(seed, 20)
    model, free, schedule = read_problem(task_problem(task)), PauliSteps(task), searched(task)
    steps = free.steps(schedule)
    assert model.is_solved_by(steps)
    assert free.plan(steps).key(task.metric) == schedule.key(task.metric)
    assert free.steps(free.plan(steps)) == steps
    assert not model.is_solved_by(steps[1:])


@pytest.mark.parametrize("seed", range(4))
def test_a_problem_gives_its_task_back(seed):
    task = random_task(seed, 12)
    assert task_of(task_problem(task)) == portable(task)


def test_only_terms_in_any_order_may_pass_one_another():
    terms = [rotation([(0, letter)], Angle(radians=1)) for letter in (X, Z)]
    task = PauliTask(network_of(Circuit(1, tuple(terms))))
    backwards = Schedule(task.network.given.steps[::-1], (0,))
    assert not solves(task, backwards)
    assert solves(replace(task, any_order=True), backwards)


def test_a_wire_stays_idle_after_its_last_measurement():
    head = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[1];'
    task = PauliTask(network_of(parse_qasm(head + "measure q[0] -> c[0]; if(c==1) x q[1];", "in")))
    steps, detour = task.network.given.steps, network_of(Circuit(2, (cnot(0, 1),) * 2)).given.steps
    assert solves(task, Schedule(detour + steps, (0, 1)))
    assert not solves(task, Schedule(steps + detour, (0, 1)))


def test_a_problem_that_no_planner_could_ground_is_refused():
    with pytest.raises(InputError, match="32 wires, not 33"):
        task_problem(PauliTask(network_of(Circuit(33, (gate("t", 0),)))))
