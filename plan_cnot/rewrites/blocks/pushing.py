"""Hands a rotation from one block to the next on its pair, through gates that commute with it.

Any block is two CNOTs and a rotation about ZZ, or about any other product of Paulis. So of two
blocks that only controls keep apart, one needs no third CNOT.
"""

import math

import numpy as np

from cnot_core.budget import Budget
from cnot_core.circuit.operations import Kind, Need
from cnot_core.circuit.terms import rotation
from cnot_core.circuit.unitaries import PAULI_MATRICES
from plan_cnot.rewrites.blocks.kak import interaction_angles, needed_gates, three_gate_witness
from plan_cnot.rewrites.blocks.synthesis import Synthesis
from plan_cnot.rewrites.blocks.wiring import Block, Wiring
from plan_cnot.rewrites.one_qubit.phase import PhaseSum
from plan_cnot.rewrites.one_qubit.spinors import as_angle, snapped

_MAX_PASSED = 16  # gates on each wire
_AXES = {
    (p, q): np.kron(PAULI_MATRICES[p], PAULI_MATRICES[q])
    for p in (Need.Z, Need.X)
    for q in (Need.Z, Need.X)
}
_BOTH = Need.BOTH  # slow to look up
_ONE = np.eye(4)


def push_diagonals(
    wiring: Wiring, cores: list[list[int]], synthesis: Synthesis, phase: PhaseSum, budget: Budget
) -> bool:
    """Whether anything was gained. `cores` are those of `wiring`, and none can gain alone."""
    gained, last = False, dict[frozenset[int], list[int]]()
    for core in cores:
        pair = frozenset(wiring.operations[core[0]].qubits)
        earlier, last[pair] = last.get(pair), core
        if not earlier or not all(_may_pass(wiring, earlier[-1], core[0], w) for w in pair):
            continue
        if max(_count(wiring, core), _count(wiring, earlier)) < 3 or budget.expired:
            continue
        both = wiring.blocks([earlier[0], core[0]])  # afresh, as their neighbours may have changed
        if len(both) == 2 and (new := _pushed(wiring, both[0], both[1], synthesis, phase)):
            gained, last[pair] = True, [at for at in new if wiring.sizes[at] == 2]
    return gained


def _may_pass(wiring: Wiring, start: int, end: int, wire: int) -> bool:
    """A quick look at the two-qubit gates between, which rules out nearly all pairs of blocks."""
    need, passed, track = 0, 0, wiring.later[wire]
    at = track[start]
    while at is not None and at != end:
        if wiring.sizes[at] == 2:
            operation, passed = wiring.operations[at], passed + 1
            need |= operation.needs[operation.qubits[1] == wire]
            if need == _BOTH or passed > _MAX_PASSED:
                return False
        at = track[at]
    return at is not None


def _count(wiring: Wiring, nodes: list[int]) -> int:
    return sum(
        3 if wiring.operations[node].kind is Kind.SWAP else wiring.sizes[node] == 2
        for node in nodes
    )


def _pushed(
    wiring: Wiring, first: Block, second: Block, synthesis: Synthesis, phase: PhaseSum
) -> list[int] | None:
    """The nodes that take the second block's place, and one more, if that saves a gate."""
    pair, trailing = first.wires, set(first.trailing)
    giver = first.core + first.trailing
    taker = [node for node in second.leading if node not in trailing] + second.core
    letters = [_common_need(wiring, giver, taker, wire) for wire in pair]
    if Need.BOTH in letters:
        return None
    axis = _AXES[letters[0], letters[1]]
    ours, theirs = synthesis.unitaries([wiring.gates(giver), wiring.gates(taker)], [pair] * 2)
    # The witness is a sinusoid in the angle, so two of its values tell where it vanishes.
    quarter = (_ONE - 1j * axis) / math.sqrt(2)
    samples = np.array([[ours, quarter.conj().T @ ours], [theirs, theirs @ quarter]])
    samples /= np.linalg.det(samples[:, :1])[..., None, None] ** 0.25
    roots = [
        math.atan2(-at_zero, at_quarter) for at_zero, at_quarter in three_gate_witness(samples)
    ]
    angles = [snapped(angle, synthesis.noise) for angle in (math.pi / 2, *roots)]
    turns = [math.cos(a / 2) * _ONE - 1j * math.sin(a / 2) * axis for a in angles]
    choices = np.array([[turn.conj().T @ ours, theirs @ turn] for turn in turns])
    costs = needed_gates(
        interaction_angles(choices.reshape(-1, 4, 4)), synthesis.noise, synthesis.rzz
    ).reshape(-1, 2)
    best = int(costs.sum(axis=1).argmin())
    if costs[best].sum() >= _count(wiring, giver + taker):
        return None
    given, taken = synthesis.rebuilt(choices[best], [pair] * 2)
    if not given or not taken:
        return None
    passed = rotation(zip(pair, letters, strict=True), as_angle(angles[best]))
    carrier = wiring.replace(giver, [*given[0], passed])[-1]
    phase.radians += given[1], taken[1]
    return [carrier, *wiring.replace([carrier, *taker], taken[0], moved=True)]


def _common_need(wiring: Wiring, giver: list[int], taker: list[int], wire: int) -> Need:
    """Of all gates between the two on this wire."""
    operations, track = wiring.operations, wiring.later[wire]
    at = track[next(node for node in reversed(giver) if wire in operations[node].qubits)]
    end = next(node for node in taker if wire in operations[node].qubits)
    need = 0
    for _ in range(_MAX_PASSED):
        if at == end:
            return Need(need or Need.Z)
        if at is None or operations[at].kind not in (Kind.CNOT, Kind.STANDARD):
            break
        if operations[at].clbits or (len(operations[at].qubits) > 1 and not wiring.sizes[at]):
            break
        need |= operations[at].needs[operations[at].qubits.index(wire)]
        at = track[at]
    return Need.BOTH
