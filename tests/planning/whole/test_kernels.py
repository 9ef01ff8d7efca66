"""Each kernel beside a plain Python counterpart."""

import random
from itertools import combinations

import numba
import numpy as np

from cnot_core.circuit.measures import measure
from cnot_core.coupling import Coupling
from cnot_core.task import CircuitTask
from plan_cnot.formats.qasm import parse_qasm
from planning.kernels import pins
from planning.kernels.steiner_table import fill_steiner_table
from planning.whole.slot_costs import slot_cost
from planning.whole.state import after_cnot
from planning.whole.tape import Codec
from tests.random_circuits import BARRIERS, UNITARY, random_qasm

TAILED_RING = Coupling.from_edges([(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (4, 5)])


@numba.njit
def compiled_costs(neighbours, table, costs):
    fill_steiner_table(table, neighbours, len(neighbours))
    for vector in range(len(costs)):
        costs[vector] = slot_cost(table, vector, 0)


def test_a_slot_costs_the_fewest_cnots_that_gather_its_vector():
    distance = {1 << wire: 0 for wire in range(6)}
    for vector in (queue := list(distance)):
        for control, target in TAILED_RING.arcs:
            if (other := after_cnot.py_func(vector, control, target)) not in distance:
                distance[other] = distance[vector] + 1
                queue.append(other)
    masks = [sum(1 << wire for wire in neighbours) for neighbours in TAILED_RING.neighbours]
    costs = np.zeros(64, np.int64)
    compiled_costs(np.array(masks), np.empty(64, np.uint8), costs)
    assert dict(enumerate(costs.tolist())) == {0: 0, **distance}


def test_a_slot_names_the_same_vectors_in_each_new_basis():
    draw = random.Random(0)
    z, x = [1 << wire for wire in range(16)], [1 << wire for wire in range(16)]
    slot = wanted = draw.getrandbits(32)
    for control, target in draw.choices([*combinations(range(16), 2), (15, 0), (3, 1)], k=200):
        z[target] ^= z[control]
        x[control] ^= x[target]
        slot = after_cnot.py_func(slot, control, target)
    meant = 0
    for bit, vector in enumerate([*z, *(dual << 16 for dual in x)]):
        meant ^= vector * (slot >> bit & 1)
    assert meant == wanted


def test_clocks_agree_with_the_reported_measures_in_both_directions():
    draw = random.Random(1)
    for _ in range(10):
        text = random_qasm(draw, 5, 60, UNITARY + BARRIERS) + "h q;"
        circuit = parse_qasm(text, "test")
        tape, wanted = Codec(CircuitTask(circuit, True)).tape, measure(circuit.operations)
        for pins_in_order in (tape, pins.reversed_tape(tape)):
            clocks = np.zeros((5, 3), np.int64)
            pins.advance_clocks(pins_in_order, clocks, True)
            assert clocks.max(axis=0).tolist() == [wanted.cnot_depth, wanted.depth, wanted.t_depth]
