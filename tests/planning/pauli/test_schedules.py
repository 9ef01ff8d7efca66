"""Whatever the searches give is replayed in plain Python."""

import threading
from dataclasses import replace
from random import Random

import pytest

from cnot_core.budget import Budget
from cnot_core.circuit.operations import Circuit, cnot
from cnot_core.cost import Metric
from cnot_core.coupling import Coupling
from cnot_core.network import PauliTask, Step, network_of
from planning.pauli.building.rebuilder import Rebuilder
from planning.pauli.building.recipes import first_recipes
from planning.pauli.engine import Contest, PauliSearch
from planning.pauli.pacing import Breadth
from planning.pauli.windows.annealer import PauliAnnealer
from tests.compiled import random_graph
from tests.schedules import KINDS, flaw_in, loss_of, random_task

WORK = 0.005


def some_task(kind, seed, count=None, **rules):
    draw = Random(f"{kind} {seed}")
    width, metric, coupling = draw.choice([2, 3, 5, 9, 17]), draw.choice(list(Metric)), None
    if seed % 2:
        coupling = Coupling.from_edges(random_graph(draw, width)).two_way()
    if seed % 4 == 3:
        weights = {(a, b): draw.randint(20, 300) for a, b in sorted(coupling.arcs) if a < b}
        metric = loss_of(weights, width)
    rules = {"permute": draw.random() < 0.5, "any_order": kind == "terms" and seed % 3 == 0} | rules
    count = (count or draw.choice([4, 25])) * (1 if kind == "terms" else 4)
    return random_task(draw, kind, width, count, coupling, metric=metric, **rules)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", KINDS)
def test_a_search_gives_a_valid_schedule_that_is_no_worse(kind, seed):
    task = some_task(kind, seed)
    found = PauliSearch().solve(task, Budget(work=WORK, seed=seed)).plan
    assert flaw_in(found, task) is None
    assert found.key(task.metric) <= task.network.given.key(task.metric)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", KINDS)
def test_built_schedules_are_valid_even_where_they_would_lose(kind, seed):
    places = seed % 2 == 1 and kind != "dynamic"
    rules = {"moves_inputs": True, "permute": True} if places else {}
    task = some_task(kind, seed, 40, **rules)
    rebuilder = Rebuilder(task, task.network.given, is_placed=not places)
    assert rebuilder.applies
    recipes = first_recipes(task, Random(seed), has_light_terms=True)
    for recipe, width in zip(recipes, (0.25, 1, 3), strict=False):
        built = rebuilder.build(recipe, Breadth(width, Budget()), Budget())
        assert flaw_in(built.schedule, task) is None


@pytest.mark.parametrize(("kind", "width", "count"), [("terms", 70, 60), ("Clifford", 130, 500)])
def test_more_wires_than_a_word_has_bits(kind, width, count):
    task = random_task(Random(0), kind, width, count)
    recipe, *_ = first_recipes(task, Random(0), has_light_terms=False)
    built = Rebuilder(task, task.network.given).build(recipe, Breadth(0.25, Budget()), Budget())
    assert flaw_in(built.schedule, task) is None


@pytest.mark.parametrize("kind", ["Clifford", "terms"])
def test_long_circuits_on_few_wires_get_much_shorter(kind):
    task = random_task(Random(0), kind, 4, 150)
    found = PauliSearch().solve(task, Budget(work=WORK)).plan
    assert 2 * len(found.cnots) < len(task.network.given.cnots)


def test_the_seed_decides_the_result_and_the_cores_do_not():
    task = random_task(Random(0), "Clifford+T", 8, 300)
    one, three, other = (
        PauliSearch().solve(task, Budget(work=WORK, seed=seed, jobs=jobs)).plan
        for seed, jobs in ((1, 1), (1, 3), (2, 1))
    )
    assert one == three != other


def test_with_no_time_the_given_schedule_stands():
    task, stop = some_task("dynamic", 1), threading.Event()
    stop.set()
    found = PauliSearch().solve(task, Budget(stops=(stop,))).plan
    assert flaw_in(found, task) is None and found.cnots == task.network.given.cnots


def test_the_replay_notices_a_lost_step_and_a_gate_on_another_letter():
    task = random_task(Random(0), "dynamic", 4, 60)
    given = task.network.given
    assert flaw_in(given, task) is None
    for at, (number, ((wire, letter), *others)) in enumerate(given.steps):
        before, after = given.steps[:at], given.steps[at + 1 :]
        assert flaw_in(replace(given, steps=before + after), task)
        changed = Step(number, ((wire, letter % 3 + 1), *others))
        assert number < 0 or flaw_in(replace(given, steps=(*before, changed, *after)), task)


def test_the_winner_has_the_name_of_its_start():
    def made(pairs, seed, name):
        network = network_of(Circuit(3, tuple(cnot(*pair) for pair in pairs)))
        return PauliAnnealer(PauliTask(network), network.given, seed, name)

    short, long = [(0, 1)], [(0, 1), (1, 2)]
    draws = [lambda seed: None, lambda seed: made(short, seed, "short")]
    contests = (Contest(None, [made(long, 0, "long")], others) for others in (draws, []))
    assert [one.winner(Budget(work=50)).name for one in contests] == ["short", "long"]
