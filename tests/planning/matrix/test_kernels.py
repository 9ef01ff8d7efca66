"""Each kernel beside a plain Python counterpart."""

import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from cnot_core import gf2
from cnot_core.budget import Budget
from cnot_core.circuit.measures import cnot_depth
from cnot_core.coupling import Coupling
from cnot_core.task import MatrixTask
from planning.kernels.heap import VACANT
from planning.matrix import beam, beam_kernels, descent, descent_kernels, windows
from planning.matrix.beam import Scoring
from planning.matrix.decoding import decode
from planning.matrix.device import steiner_table, ways_home
from planning.matrix.draft import Draft, gate_array
from planning.matrix.problem import Problem, bit_array, packed, unpacked
from planning.matrix.rewriting import anneal
from planning.matrix.schedule import depth_of, rescheduled
from planning.steiner_tree import steiner_tree
from tests.exhaustive import graphs, random_task, solves

RING = Coupling.from_edges((i, (i + 1) % 6) for i in range(6))


def random_gates(size, count, seed=0):
    draw = random.Random(seed)
    return [tuple(draw.sample(range(size), 2)) for _ in range(count)]


def views_of(rows):
    inverse = gf2.inverse(rows)
    return [inverse, gf2.transpose(rows), rows, gf2.transpose(inverse)]


def without_gate(rows, side, control, target):
    """What is left when cx(control, target) is taken off the start (0) or the end (1)."""
    if side:
        return gf2.apply_cnots(rows, [(control, target)])
    return tuple(row ^ (row >> target & 1) << control for row in rows)


def least_connected(coupling, wires):
    def connected(chosen):
        reached = set(chosen[:1])
        for _ in chosen:
            reached |= {b for a in reached for b in coupling.neighbours[a] if b in chosen}
        return len(reached) == len(chosen)

    return next(
        count
        for count in range(len(wires), coupling.size + 1)
        for chosen in combinations(range(coupling.size), count)
        if set(wires) <= set(chosen) and connected(chosen)
    )


def plain_score(task, rows, prices):
    score = 0
    for view, vectors in enumerate(views_of(rows)):
        for home, vector in enumerate(vectors):
            wires = list(gf2.bits(vector if task.permute else vector | 1 << home))
            on_graph = task.coupling and (view >= 2 or not task.permute)
            nodes = least_connected(task.coupling, wires) if on_graph else len(wires)
            score += prices[view, 2 * nodes - vector.bit_count() - 1]
    return score


def plain_decoded_length(rows):
    """Greedy decoding of a unit lower triangular matrix whose rows must come in order."""
    known, length = [], 0
    for wire, row in enumerate(rows):
        made = [row]
        while rest := made[-1] ^ 1 << wire:
            usable = [parity for parity in known if parity & -parity == rest & -rest]
            made.append(max((made[-1] ^ parity for parity in usable), key=lambda v: v & -v))
        known += made
        length += len(made) - 1
    return length


@pytest.mark.parametrize("size", [1, 63, 64, 65, 130])
def test_packing_keeps_every_bit(size):
    rows = tuple(random.Random(row).getrandbits(size) | 1 << size - 1 for row in range(size))
    assert unpacked(packed(rows, size)) == rows
    assert bit_array(rows).tolist() == [[row >> j & 1 for j in range(size)] for row in rows]


@pytest.mark.parametrize("coupling", [None, RING])
@pytest.mark.parametrize("permute", [False, True])
def test_a_beam_step_keeps_the_best_children_at_their_true_scores(coupling, permute):
    task = random_task(random.Random(1), 6, 25, coupling=coupling, permute=permute)
    problem = Problem(task)
    search = beam._Beam(problem, 10, Scoring(0.5), seed=0)
    prices = search.rules.prices
    children = [
        without_gate(task.rows, side, *arc) for side in range(problem.sides) for arc in task.arcs()
    ]
    best = sorted(plain_score(task, child, prices) for child in set(children))[:10]

    search.advance(Budget())

    assert (search.heap >> beam_kernels.SCORE_SHIFT).tolist() == best
    for state, score in zip(search.states, best, strict=True):
        views = [tuple(view) for view in state[:24].reshape(4, 6).tolist()]
        assert views[2] in children
        assert views == views_of(views[2])
        assert plain_score(task, views[2], prices) == score


def test_a_beam_meets_each_matrix_once():
    search = beam._Beam(Problem(MatrixTask((3, 6, 7))), 500, Scoring(), seed=5)
    search.advance(Budget())
    search.advance(Budget())
    assert search.heap[-1] == VACANT
    assert max(Counter(tuple(state[:3]) for state in search.states.tolist()).values()) == 1


def test_the_beam_uses_all_64_bits():
    task = MatrixTask(gf2.matrix_of([(63, 0), (5, 63), (63, 62), (1, 2)], 64))
    draft = beam.beam_search(Problem(task), 4, Scoring(), 4, 0, Budget())
    assert solves(task, draft.plan())


def test_the_steiner_table_is_exact():
    expected = [least_connected(RING, list(gf2.bits(wires))) for wires in range(64)]
    assert ((steiner_table(RING) + 1) // 2).tolist() == expected


def test_a_steiner_tree_keeps_to_arcs_and_usable_wires():
    assert steiner_tree(RING.neighbours, 0, {2, 5}, range(6)) == [(0, 5), (0, 1), (1, 2)]
    assert steiner_tree(RING.neighbours, 0, {2}, {0, 2, 3, 4, 5}) == [
        (0, 5),
        (5, 4),
        (4, 3),
        (3, 2),
    ]
    assert steiner_tree([[1], [2], []], 1, {0}, range(3)) is None


@pytest.mark.parametrize("rules", [{}, {"permute": True}, {"coupling": graphs(70)["line"]}])
def test_descent_keeps_its_views_and_weights_true(rules):
    task = random_task(random.Random(2), 70, 150, **rules)

    def weight(home, vector):
        wires = set(gf2.bits(vector if task.permute else vector | 1 << home))
        nodes = max(wires) - min(wires) + 1 if task.coupling else len(wires)
        return 2 * nodes - vector.bit_count()

    search = descent._Descent(Problem(task), Scoring(0.5), 0, Budget())
    search.follow_chains(0.5) if task.coupling else search.advance(0.5)

    rows = task.rows
    for move in np.concatenate(search.taken).tolist():
        rows = without_gate(rows, *move)
    assert rows != task.rows
    assert [unpacked(view) for view in search.state.views] == views_of(rows)
    expected = [[weight(*row) for row in enumerate(view)] for view in views_of(rows)]
    assert search.state.weights.tolist() == expected


def test_descent_finds_each_controls_best_gain():
    task = random_task(random.Random(3), 9, 14, permute=True)
    state = descent._Descent(Problem(task), Scoring(0.5), 0, Budget()).state

    def score(rows):
        return sum(state.prices[row.bit_count()] for view in views_of(rows) for row in view)

    descent_kernels.take_gates(state, np.arange(18), 1 << 62, np.empty((18, 3), np.int64))

    for index, gain in enumerate(state.gains):
        side, control = divmod(index, 9)
        children = [without_gate(task.rows, side, control, t) for t in range(9) if t != control]
        assert gain == max(0, score(task.rows) - min(map(score, children)))


def test_ways_home_are_shortest():
    assert ways_home(RING)[0].tolist() == [0, 0, 1, 2, 5, 0]


@pytest.mark.parametrize("size", [40, 150])
def test_decoding_is_as_short_as_its_plain_counterpart_and_shorter_when_wide(size):
    draw = random.Random(size)
    task = MatrixTask(tuple(draw.getrandbits(wire) | 1 << wire for wire in range(size)))
    mixed = MatrixTask(gf2.matrix_of(random_gates(size, 30 * size), size))
    greedy, wide = (decode(mixed.rows, False, width, 0, Budget()) for width in (1, 50))
    assert solves(mixed, greedy.plan())
    assert solves(mixed, wide.plan())
    # A full matrix has two such factors.
    assert len(greedy.gates) < 2.1 * plain_decoded_length(task.rows)
    assert len(wide.gates) < 0.9 * len(greedy.gates)


def test_decoding_repairs_an_empty_diagonal():
    task = MatrixTask(tuple(1 << (wire + 1) % 70 for wire in range(70)))
    assert solves(task, decode(task.rows, False, 1, 0, Budget()).plan())


@pytest.mark.parametrize(
    ("gates", "permute", "shortest"),
    [
        ([(0, 1), (2, 3), (0, 1)], False, 1),
        ([(0, 1), (1, 2), (0, 1), (1, 2)], False, 1),
        ([(0, 1), (1, 0), (0, 1)], False, 3),
        ([(0, 1), (1, 0), (0, 1)], True, 0),
        ([(3, 1), (1, 3), (1, 0), (3, 1), (1, 0), (3, 1)], False, 3),
        ([(3, 1), (1, 3), (1, 0), (3, 1), (1, 0), (3, 1)], True, 2),
    ],
)
def test_annealing_knows_the_rewriting_rules(gates, permute, shortest):
    task = MatrixTask(gf2.matrix_of(gates, 4), permute=permute)
    start = Draft(gate_array(gates), np.arange(4), "")
    plan = anneal(Problem(task), start, 2000, 0.1, 0, Budget()).plan()
    assert solves(task, plan)
    assert len(plan.cnots) == shortest


@pytest.mark.parametrize("permute", [False, True])
@pytest.mark.parametrize("size", [5, 64])
def test_annealing_keeps_the_matrix_however_hot(size, permute):
    gates = random_gates(size, 400)
    task = MatrixTask(gf2.matrix_of(gates, size), permute=permute)
    start = Draft(gate_array(gates), np.arange(size), "")
    plan = anneal(Problem(task), start, 30_000, 0.9, 1, Budget()).plan()
    assert solves(task, plan)
    assert len(plan.cnots) <= 400


def test_rescheduling_moves_only_gates_that_commute():
    gates = random_gates(12, 900)
    packed_gates = rescheduled(gate_array(gates), 12)
    assert gf2.matrix_of(packed_gates.tolist(), 12) == gf2.matrix_of(gates, 12)
    assert depth_of(gate_array(gates), 12) == cnot_depth(gates)
    assert depth_of(packed_gates, 12) == cnot_depth(packed_gates.tolist()) < cnot_depth(gates)


def test_a_window_gathers_what_its_plain_counterpart_does():
    def commutes(gate, others):
        return all(gate[0] != target and gate[1] != control for control, target in others)

    gates, wires = random_gates(7, 60, seed=4), {0, 1, 2, 3, 4}
    before, inside, after = groups = ([], [], [])
    expected = []
    for gate in gates:
        free = commutes(gate, after)
        place = 1 if free and set(gate) <= wires else 0 if free and commutes(gate, inside) else 2
        groups[place].append(gate)
        expected.append(place)
    assert gf2.matrix_of(before + inside + after, 7) == gf2.matrix_of(gates, 7)

    places, local = np.empty(60, np.int8), np.array([0, 1, 2, 3, 4, -1, -1])
    stop = windows._gather(gate_array(gates), local, 60, places, np.zeros((2, 7), np.int8))
    assert places[:stop].tolist() == expected[:stop]
    assert expected[:stop].count(1) == len(inside) > 1
