"""Simulated annealing on a circuit of at most 64 all-to-all wires, by sliding gates about.

A CNOT that is moved past other gates becomes a map "add the parity of `controls` to each of
`targets`", two sets of wires held as words. Wherever one set has a single wire, the map is a fan of
CNOTs and can be put down again. If the fan holds the next gate, the two cancel; if it holds that
gate's reverse and swaps are free, they become one gate. A gate is control << 6 | target.
"""

import numpy as np

from cnot_core.budget import Budget
from planning.kernels import inner, kernel, lowest_bit, popcount, random_below
from planning.kernels.arrays import Int64Array
from planning.kernels.randomness import RandomState
from planning.matrix.draft import Draft, gate_array
from planning.matrix.problem import Problem

_CERTAIN = 1 << 20  # chances are out of this
_WIDEST = 7  # a slide ends when the two sets have more wires than this
_STAGES = 16
_SLIDES_A_CALL = 200_000


def anneal(
    problem: Problem, draft: Draft, slides: int, heat: float, seed: int, budget: Budget
) -> Draft:
    """The shortest circuit met while the chance of a step uphill falls from `heat` to nothing."""
    length = len(draft.gates)
    gates = np.empty(2 * length + 16, np.int64)
    gates[:length] = draft.gates[:, 0] << 6 | draft.gates[:, 1]
    # The qubit on each wire, at the start of the circuit and at its end.
    ends = np.stack([np.arange(problem.size), np.argsort(draft.layout)])
    random = np.array([seed], np.int64)
    best = gates[:length].copy(), ends.copy()
    stages = max(_STAGES, slides // _SLIDES_A_CALL)
    for stage in reversed(range(stages)):
        uphill = int(_CERTAIN * heat * stage / stages)
        sweeps = 1 + slides // (stages * (2 * length + 1))
        length = _sweep(gates, length, ends, problem.swaps_are_free, sweeps, uphill, random)
        if length <= len(best[0]):
            best = gates[:length].copy(), ends.copy()
        if budget.expired:
            break
    gates, (wires, rows) = best
    layout = np.empty_like(wires)
    layout[rows] = wires
    return Draft(gate_array(wires[np.stack([gates >> 6, gates & 63], 1)]), layout, draft.found_by)


@inner
def _replace(
    gates: Int64Array, length: int, at: int, stop: int, controls: int, targets: int
) -> int:
    """Remove the gate `at`, put a fan before the gate `stop`, and give the new length."""
    for i in range(at, stop - 1):
        gates[i] = gates[i + 1]
    growth = popcount(controls) * popcount(targets) - 1
    if growth > 0:
        for i in range(length - 1, stop - 1, -1):
            gates[i + growth] = gates[i]
    elif growth < 0:
        for i in range(stop, length):
            gates[i - 1] = gates[i]
    for i in range(stop - 1, stop + growth):
        control, target = lowest_bit(controls), lowest_bit(targets)
        gates[i] = control << 6 | target
        if popcount(controls) > 1:
            controls ^= 1 << control
        else:
            targets ^= 1 << target
    return length + growth


@inner
def _swap_from(gates: Int64Array, length: int, first: int, end: Int64Array) -> None:
    """Exchange the two wires of the gate `first` in all that follows it."""
    a, b = gates[first] >> 6, gates[first] & 63
    end[a], end[b] = end[b], end[a]
    for i in range(first + 1, length):
        control, target = gates[i] >> 6, gates[i] & 63
        control ^= (a ^ b) * ((control == a) | (control == b))
        target ^= (a ^ b) * ((target == a) | (target == b))
        gates[i] = control << 6 | target


@inner
def _split(gates: Int64Array, length: int, at: int) -> None:
    """Put a gate's reverse before it. With a swap after them, the two do what the one did."""
    for i in range(length, at, -1):
        gates[i] = gates[i - 1]
    gates[at] = (gates[at] & 63) << 6 | gates[at] >> 6


@inner
def _slide(
    gates: Int64Array, length: int, at: int, end: Int64Array, may_swap: bool, growth: int
) -> int:
    """Slide a gate to where it merges, else as far as it goes for at most `growth` more gates."""
    controls, targets = 1 << (gates[at] >> 6), 1 << (gates[at] & 63)
    rest, fan = (at + 1, controls, targets), 1
    for i in range(at + 1, length):
        control, target = gates[i] >> 6 & 63, gates[i] & 63
        if fan <= 3 + growth and (controls >> control) & (targets >> target) & 1:
            if popcount(controls) > 1:
                controls ^= 1 << control
            else:
                targets ^= 1 << target
            for k in range(i, length - 1):
                gates[k] = gates[k + 1]
            return _replace(gates, length - 1, at, i, controls, targets)
        gained, lost = (targets >> control & 1) << target, (controls >> target & 1) << control
        if gained | lost:
            if may_swap and gained and lost and fan <= 2 + growth:
                _swap_from(gates, length, i, end)
                if popcount(controls) > 1:
                    controls ^= 1 << target
                else:
                    targets ^= 1 << control
                return _replace(gates, length, at, i, controls, targets)
            controls, targets = controls ^ lost, targets ^ gained
            if popcount(controls) + popcount(targets) > _WIDEST:
                break
            is_fan = popcount(controls) == 1 or popcount(targets) == 1
            fan = popcount(controls) * popcount(targets) if is_fan else _WIDEST
        if fan <= 1 + growth:
            rest = (i + 1, controls, targets)
    return _replace(gates, length, at, rest[0], rest[1], rest[2])


@kernel
def _sweep(
    gates: Int64Array,
    length: int,
    ends: Int64Array,
    may_swap: bool,
    sweeps: int,
    uphill: int,
    random: RandomState,
) -> int:
    """Slide random gates toward the end, then in the reversed circuit toward the start."""
    for turn in range(2 * sweeps):
        for _ in range(length):
            if length:
                has_room = length + 1 < len(gates)
                growth = (random_below(random, _CERTAIN) < uphill) * has_room
                at = random_below(random, length)
                if growth and may_swap and random_below(random, length + 1) > length // 4:
                    _split(gates, length, at)
                    length, at, growth = length + 1, at + 1, 0
                    _swap_from(gates, length, at, ends[~turn & 1])
                length = _slide(gates, length, at, ends[~turn & 1], may_swap, growth)
        for i in range(length // 2):
            gates[i], gates[length - 1 - i] = gates[length - 1 - i], gates[i]
    return length
