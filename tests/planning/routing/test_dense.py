from dataclasses import replace
from itertools import combinations
from math import pi
from random import Random

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import PermutationGate
from qiskit.quantum_info import Operator
from qiskit.synthesis import adder_qft_d00, synth_qft_full, synth_qft_line
from qiskit.transpiler import CouplingMap

from cnot_core.budget import Budget
from cnot_core.circuit.angle import pi_times
from cnot_core.circuit.operations import Circuit
from cnot_core.circuit.terms import rotation
from cnot_core.cost import Metric
from cnot_core.coupling import Coupling
from cnot_core.network import circuit_of
from cnot_core.pauli import X, Z
from plan_cnot.compiler.goal import Goal
from plan_cnot.compiler.posing import posed
from plan_cnot.compiler.starts import dense
from plan_cnot.compiler.unit import Unit
from plan_cnot.formats.qiskit_circuits.writer import to_qiskit
from plan_cnot.formats.qiskit_objects.reader import from_qiskit
from planning.routing.dense.layers import dense_schedules
from planning.routing.dense.terms import plain_terms, terms_by_blocks
from tests.compiled import compiled, line, random_circuit
from tests.schedules import flaw_in


def qaoa(size, layers=2, *, share=1.0, fields=False, fenced=False, angle=None):
    draw, circuit = Random(size), QuantumCircuit(size)
    pairs = [pair for pair in combinations(range(size), 2) if draw.random() < share]
    circuit.h(range(size))
    for _ in range(layers):
        for pair in draw.sample(pairs, len(pairs)):
            circuit.rzz(angle or draw.uniform(0.1, 1), *pair)
        if fields:
            circuit.rz(0.3, range(size))
        if fenced:
            circuit.barrier()
        circuit.rx(0.4, range(size))
    return circuit


def in_other_letters(size):
    draw, turns = Random(1), QuantumCircuit(size)
    for qubit in range(size):
        draw.choice([turns.h, turns.sx, turns.s])(qubit)
    return turns.compose(qaoa(size)).compose(turns)


def with_general_mixers(size):
    mixers = QuantumCircuit(size)
    mixers.u(0.3, 0.5, 0.7, range(size))
    return qaoa(size, 1).compose(mixers).compose(qaoa(size, 1))


def phase_estimation(size):
    circuit = QuantumCircuit(size)
    circuit.h(range(1, size))
    circuit.x(0)
    for qubit in range(1, size):
        circuit.cp(2 * pi * 3 / 16 * 2**qubit + 0.1 * (qubit > 3), qubit, 0)
    return circuit.compose(synth_qft_full(size - 1, inverse=True), range(1, size))


def graph_state(size):
    circuit = QuantumCircuit(size)
    circuit.ry(0.3, range(size))
    for pair in combinations(range(size), 2):
        circuit.cz(*pair)
    circuit.rx(0.3, range(size))
    return circuit


def among_other_gates(size):
    circuit = QuantumCircuit(size)
    circuit.ry(0.3, range(size))
    circuit.ccx(0, 4, size - 1)
    circuit.cx(range(size - 1), range(1, size))
    circuit.compose(synth_qft_full(size - 1), range(size - 1), inplace=True)
    circuit.ccx(size - 1, 2, 5)
    return circuit


FAMILIES = {
    "qft": synth_qft_full,
    "inverse": lambda size: synth_qft_full(size, inverse=True, do_swaps=False),
    "banded": lambda size: synth_qft_full(size, approximation_degree=size // 3),
    "narrow": lambda size: synth_qft_full(size, approximation_degree=size - 5),
    "routed": synth_qft_line,
    "estimation": phase_estimation,
    "adder": lambda size: adder_qft_d00(size // 2, kind="fixed"),
    "qaoa": qaoa,
    "gaps": lambda size: qaoa(size, 3, share=0.8),
    "fields": lambda size: qaoa(size, fields=True),
    "fenced": lambda size: qaoa(size, fenced=True),
    "letters": in_other_letters,
    "mixers": with_general_mixers,
    "graph state": graph_state,
    "among others": among_other_gates,
}


def goal_on(qubits, edges):
    return Goal(qubits=qubits, coupling=Coupling.from_edges(edges), permute=True, places=True)


def form_of(source, edges):
    return posed(Unit.of(from_qiskit(source), goal_on(source.num_qubits, edges)).expanded)


def built(source, device):
    """The task, and each construction's schedule."""
    form = form_of(source, device.get_edges())
    terms = plain_terms(form.network) or terms_by_blocks(form.network)
    return form.device_task, list(dense_schedules(form.network, terms, form.graph, 100, 0))


@pytest.mark.parametrize("family", FAMILIES)
def test_every_construction_solves_the_network(family):
    task, schedules = built(FAMILIES[family](12), CouplingMap.from_grid(4, 5))
    assert len(schedules) >= 2
    assert [flaw_in(schedule, task) for schedule in schedules] == [None] * len(schedules)


@pytest.mark.parametrize("seed", range(12))
def test_any_gates_may_come_before_and_after(seed):
    draw, kinds = Random(seed), ["cx", "cz", "swap", "iswap", "h", "s", "t", "rx", "rzz", "cry"]
    before, after = (random_circuit(draw, 11, 14, kinds) for _ in range(2))
    middle = draw.choice([synth_qft_full, qaoa])(10)
    source = before.compose(middle, draw.sample(range(11), 10)).compose(after)
    task, schedules = built(source, CouplingMap.from_heavy_hex(3))
    assert schedules and not any(flaw_in(schedule, task) for schedule in schedules)


@pytest.mark.parametrize(
    ("source", "device", "count", "depth"),
    [
        (synth_qft_full(40), CouplingMap.from_line(40), 40**2 - 1, 4 * 40 - 4),
        (synth_qft_full(40), CouplingMap.from_heavy_hex(7), 1380, 200),
        (synth_qft_full(40), CouplingMap.from_grid(10, 10), 1150, 250),
        (synth_qft_full(80, approximation_degree=73), CouplingMap.from_line(80), 930, 930),
        (adder_qft_d00(20, kind="fixed"), CouplingMap.from_heavy_hex(7), 1800, 270),
        (qaoa(40), CouplingMap.from_line(40), 3081, 234),
        (qaoa(40), CouplingMap.from_line(40), 3196, 200),
        (qaoa(40), CouplingMap.from_heavy_hex(7), 2760, 330),
        (synth_qft_full(57), CouplingMap.from_heavy_hex(5), 3000, 340),  # it has no such path
    ],
)
def test_wide_layers_take_few_gates_at_linear_depth(source, device, count, depth):
    keys = [schedule.key(Metric.COUNT) for schedule in built(source, device)[1]]
    assert any(gates <= count and layers <= depth for gates, layers in keys), keys


def test_a_sparse_circuit_has_none():
    assert not built(qaoa(30, share=0.1), CouplingMap.from_line(30))[1]


@pytest.mark.parametrize("family", ["qft", "graph state", "fields"])
def test_the_start_keeps_the_operator_and_its_phase(family):
    source = FAMILIES[family](8)
    form = dense.START.make(form_of(source, [*line(6), (2, 6), (4, 7)]), Budget())
    circuit, final = circuit_of(form.network, form.schedule)
    expected = QuantumCircuit(8).compose(source, form.schedule.initial)
    came_from = dict(zip(final, form.schedule.initial, strict=True))
    expected.append(PermutationGate([came_from[wire] for wire in range(8)]), range(8))
    assert Operator(to_qiskit(circuit)) == Operator(expected)


def test_compile_finds_layers_that_known_states_have_hidden():
    source = qaoa(28, angle=Parameter("gamma")).measure_all(inplace=False)
    after = compiled(source, coupling=line(28), zero="all").after
    assert after.two_qubit_gates <= 2 * 28**2 and after.two_qubit_depth <= 6 * 28


def test_terms_in_any_order_are_sorted_into_layers():
    pairs, angle = combinations(range(20), 2), pi_times(1, 7)
    terms = tuple(rotation([(a, p), (b, p)], angle) for a, b in pairs for p in (Z, X))
    goal = replace(goal_on(20, line(20)), any_order=True)
    form = dense.START.make(posed(Unit.of(Circuit(20, terms), goal)), Budget())
    assert flaw_in(form.schedule, form.device_task) is None
    assert len(form.schedule.cnots) <= 2 * 20**2
