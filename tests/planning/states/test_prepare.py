"""Preparation circuits, judged by state vectors, Qiskit's tableaus and exhaustive search."""

import threading
from itertools import combinations, pairwise, product
from random import Random

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import StabilizerState

from cnot_core.budget import Budget
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, Kind, cnot
from cnot_core.cost import Metric
from cnot_core.coupling import Coupling
from cnot_core.task import Task
from planning.states import search
from planning.states.engine import prepare
from tests.known_states import CLIFFORDS, random_gates, state_after

QUICK = Budget(work=0.02)


def line(size, **options):
    return Coupling.from_edges(pairwise(range(size)), size=size, **options)


def pairs_of(circuit):
    return [op.qubits for op in circuit.operations if op.kind is Kind.CNOT]


def stabiliser_state(circuit):
    theirs = QuantumCircuit(circuit.width)
    for operation in circuit.operations:
        getattr(theirs, operation.name)(*operation.qubits)
    return StabilizerState(theirs)


def css(draw, width, gates):
    heads = [gate("h", wire) for wire in range(0, width, 2)]
    return Circuit(width, (*heads, *random_gates(draw, width, gates, ["cx"]).operations))


@pytest.mark.parametrize("beams", [True, False])
@pytest.mark.parametrize("metric", Metric)
@pytest.mark.parametrize(
    "rules", [{}, {"permute": True}, {"coupling": line(6)}, {"coupling": line(6, directed=True)}]
)
def test_states_and_encoders_with_their_phase(rules, metric, beams, monkeypatch):
    monkeypatch.setattr(search, "MAX_BEAM_WIRES", 6 * beams)
    draw, task = Random(0), Task(metric=metric, **rules)
    for known in range(7):
        circuit = css(draw, 6, 20) if known % 3 == 2 else random_gates(draw, 6, 60, CLIFFORDS)
        zero = draw.sample(range(6), known)
        result, final = prepare(circuit, zero, task, Budget(work=0.002))
        # The result starts from the same state, so moving its outputs back must give the source's.
        assert np.allclose(state_after(circuit, zero), state_after(result, zero, final))
        assert all(task.allows(*pair) for pair in pairs_of(result))
        assert task.permute or final == tuple(range(6))


def optima(width, edges):
    """(gates, the fewest CNOTs) for a state of each class under one-qubit Cliffords, and more."""

    def moved(group, a, p, b, q):
        def after(string):
            ours, theirs, string = string[a], string[b], list(string)
            string[a] ^= p * (theirs not in (0, q))
            string[b] ^= q * (ours not in (0, p))
            return tuple(string)

        return frozenset(map(after, group))

    def supports(group):  # on up to five qubits these tell the classes apart
        return tuple(sorted(tuple(map(bool, string)) for string in group))

    def entangler(a, p, b, q):
        control, target = {1: [], 2: ["h"], 3: ["sx"]}[p], {1: ["h"], 2: [], 3: ["s"]}[q]
        turns = [*(gate(name, a) for name in control), *(gate(name, b) for name in target)]
        return [*turns, cnot(a, b), *turns * 3]

    start = frozenset(product((0, 1), repeat=width))
    seen, queue = {supports(start)}, [(start, [], 0)]
    for group, gates, cost in queue:
        for (a, b), p, q in product(edges, (1, 2, 3), (1, 2, 3)):
            if supports(child := moved(group, a, p, b, q)) not in seen:
                seen.add(supports(child))
                queue.append((child, gates + entangler(a, p, b, q), cost + 1))
    return [(gates, cost) for _, gates, cost in queue]


@pytest.mark.parametrize("coupling", [None, line(4)])
def test_every_state_of_four_qubits_takes_its_optimum(coupling):
    classes = optima(4, list(pairwise(range(4)) if coupling else combinations(range(4), 2)))
    assert len(classes) == 18
    for gates, cost in classes:
        result, _ = prepare(
            Circuit(4, (*gates, *[cnot(0, 2)] * 2)),
            range(4),
            Task(coupling=coupling),
            Budget(work=20),
        )
        assert len(pairs_of(result)) == cost


def toric_code(side, draw):
    """A dense encoder of the state whose X stabilisers are the stars of a torus."""
    rows = []
    for x, y in product(range(side), repeat=2):
        edges = (x, y, 0), (x, y, 1), ((x - 1) % side, y, 0), (x, (y - 1) % side, 1)
        rows.append({2 * (side * a + b) + c for a, b, c in edges})
    rows, pivots = rows[1:], []
    for row in rows:
        pivots.append(draw.choice(sorted(row)))
        for other in rows:
            if other is not row and pivots[-1] in other:
                other ^= row
    fans = [cnot(p, wire) for p, row in zip(pivots, rows, strict=True) for wire in row - {p}]
    return Circuit(2 * side * side, (*(gate("h", pivot) for pivot in pivots), *fans))


def test_light_stabilisers_are_found_behind_a_dense_encoder():
    circuit = toric_code(7, Random(0))
    result, _ = prepare(circuit, range(98), Task(), Budget(work=0.1))
    assert stabiliser_state(result).equiv(stabiliser_state(circuit))
    assert len(pairs_of(result)) <= 3 * 48 < len(pairs_of(circuit)) / 2


@pytest.mark.parametrize("coupling", [None, line(70)])
def test_a_wide_state_that_is_not_css(coupling):
    circuit = random_gates(Random(1), 70, 500, CLIFFORDS)
    result, _ = prepare(circuit, range(70), Task(coupling=coupling), QUICK)
    assert stabiliser_state(result).equiv(stabiliser_state(circuit))


def test_a_chain_becomes_a_tree_by_depth():
    chain = Circuit(16, (gate("h", 0), *(cnot(*pair) for pair in pairwise(range(16)))))
    result, _ = prepare(chain, range(16), Task(metric=Metric.DEPTH), Budget())
    assert Metric.DEPTH.rank(pairs_of(result)) == (4, 15)


def test_fixed_work_gives_one_result_on_any_number_of_threads():
    circuit = random_gates(Random(2), 14, 300, CLIFFORDS)
    one, three, other = (
        prepare(circuit, range(12), Task(), Budget(work=0.1, jobs=jobs, seed=seed))
        for jobs, seed in ((1, 5), (3, 5), (1, 6))
    )
    assert one == three != other


def test_no_plan_without_time_or_without_a_path():
    bell, stop = Circuit(4, (gate("h", 0), cnot(0, 1))), threading.Event()
    stop.set()
    assert prepare(bell, range(4), Task(), Budget(stops=(stop,))).circuit is bell
    apart, together = ([(0, 2), (1, 3)], [(0, 1), (2, 3)])
    assert prepare(bell, range(4), Task(coupling=Coupling.from_edges(apart)), QUICK) is None
    assert (
        prepare(
            bell,
            range(4),
            Task(coupling=Coupling.from_edges([(0, 2), (1, 2), (2, 3)])),
            Budget(stops=(stop,)),
        )
        is None
    )
    result, _ = prepare(bell, range(4), Task(coupling=Coupling.from_edges(together)), QUICK)
    assert len(pairs_of(result)) == 1


def test_a_circuit_that_cannot_be_bettered_is_only_turned_round():
    circuit = Circuit(2, (gate("sx", 1), gate("s", 0), cnot(1, 0), gate("h", 1)))
    result, _ = prepare(circuit, [0], Task(coupling=line(2, directed=True)), QUICK)
    assert pairs_of(result) == [(0, 1)]
    assert np.allclose(state_after(circuit, [0]), state_after(result, [0]))


def test_other_gates_are_refused():
    with pytest.raises(ValueError, match="Clifford"):
        prepare(Circuit(1, (gate("t", 0),)), [0], Task(), QUICK)
