"""How far a state looks from the goal, and how each CNOT would change that.

A slot adds decay^level × √cost, where its level is the longest chain of waiting gates before it,
and each waiting gate adds a constant. Children are scored with their parent's levels, which lets
all of them be scored in one pass over the slots.
"""

from typing import Annotated

import numpy as np

from planning.kernels import inner, lowest_bit, popcount
from planning.kernels.arrays import Float32Array, Record
from planning.kernels.steiner_table import SteinerTable
from planning.whole.slot_costs import gap_cost, slot_cost
from planning.whole.state import State, after_cnot, first_open_slot
from planning.whole.window import MAX_GATES, MAX_SLOTS, MAX_WIRES, NO_GATE, X_HALF, Z_HALF, Window

_ROOTS = np.sqrt(np.arange(256, dtype=np.float32))
_NEGLIGIBLE = 0.03  # a slot of less weight is not scored


class Scorer(Record):
    decay: np.float32
    gate_cost: np.float32
    idle_cost: np.float32
    reward: np.float32  # for a CNOT that lets a gate be placed
    bias: Annotated[Float32Array, MAX_SLOTS]  # random factors, so that searches differ
    weight: Annotated[Float32Array, MAX_GATES + 1]
    change: Annotated[Float32Array, MAX_WIRES * MAX_WIRES]  # at control * MAX_WIRES + target
    total: np.float32


@inner
def fewest_cnots_left(state: State, window: Window) -> int:
    """A lower bound: a CNOT makes one new z and one new x, and every needed one must be made."""
    vectors, homes, unique = state.vector, window.home, window.unique
    missing_z = missing_x = 0
    for slot in range(first_open_slot(window, state.waiting), window.slots):
        if (state.waiting | 1 << NO_GATE) >> window.gate[slot] & 1:
            reach = (vectors[slot] | homes[slot]) & unique[slot]
            missing_z += popcount(reach & Z_HALF) > 1
            missing_x += popcount(reach & X_HALF) > 1
    return max(missing_z, missing_x)


@inner
def score(scorer: Scorer, state: State, window: Window, table: SteinerTable) -> None:
    """Set the scorer's `total` and `change`."""
    weights, waiting = scorer.weight, state.waiting
    scorer.change[: window.size * MAX_WIRES] = 0
    scorer.total = scorer.gate_cost * popcount(waiting) + scorer.idle_cost * state.idle
    for slot in range(first_open_slot(window, waiting), window.slots):
        gate = window.gate[slot]
        if not (waiting | 1 << NO_GATE) >> gate & 1:
            continue
        weight, parents = np.float32(1), window.parents[slot] & waiting
        ready = parents == 0 and gate != NO_GATE
        while parents:
            weight = min(weight, weights[lowest_bit(parents)] * scorer.decay)
            parents &= parents - 1
        weights[gate] = weight
        if weight < _NEGLIGIBLE:
            continue
        weight *= scorer.bias[slot]
        alone = ready and window.first_slot[gate + 1] - window.first_slot[gate] == 1
        reward = scorer.reward if alone else np.float32(0)
        _score_slot(scorer, window, table, state.vector[slot], window.home[slot], weight, reward)
        if window.paired >> gate & 1 and slot == window.first_slot[gate]:
            _score_gap(scorer, window, table, state.vector[slot], state.vector[slot + 1], weight)


@inner
def _score_slot(
    scorer: Scorer,
    window: Window,
    table: SteinerTable,
    vector: int,
    home: int,
    weight: np.float32,
    reward: np.float32,
) -> None:
    change = scorer.change
    now = weight * _ROOTS[slot_cost(table, vector, home)]
    scorer.total += now
    # A CNOT matters if its target is in z or its control is in x.
    rest = np.int64(vector)
    while rest:
        bit = lowest_bit(rest)
        rest &= rest - 1
        wire, in_z = bit & 15, bit < 16
        partners = window.controls[wire] if in_z else window.targets[wire] & ~np.int64(vector)
        while partners:
            partner = lowest_bit(partners)
            partners &= partners - 1
            control, target = (partner, wire) if in_z else (wire, partner)
            cost = slot_cost(table, after_cnot(vector, control, target), home)
            then = weight * _ROOTS[np.uint8(cost)] if cost else -reward
            change[np.uint8(control * MAX_WIRES + target)] += then - now


@inner
def _score_gap(
    scorer: Scorer, window: Window, table: SteinerTable, first: int, second: int, weight: np.float32
) -> None:
    """The distance between the operands of a gate that needs an edge."""
    now = weight * _ROOTS[2 * gap_cost(table, first | second)]
    scorer.total += now
    for control in range(window.size):
        targets = window.targets[control]
        while targets:
            target = lowest_bit(targets)
            targets &= targets - 1
            both = after_cnot(first, control, target) | after_cnot(second, control, target)
            then = weight * _ROOTS[2 * gap_cost(table, both)]
            scorer.change[control * MAX_WIRES + target] += then - now
