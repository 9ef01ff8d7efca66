"""Rebuilds each run of gates on one pair of wires that can be done with fewer two-qubit gates."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cnot_core.budget import Budget
from cnot_core.circuit.branches import with_gate_runs
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, Kind, Operation
from cnot_core.circuit.rewriting import Resynthesis, Round
from cnot_core.layout import Layout
from plan_cnot.rewrites.blocks.folding import fold_rotations
from plan_cnot.rewrites.blocks.kak import interaction_angles, needed_gates
from plan_cnot.rewrites.blocks.pushing import push_diagonals
from plan_cnot.rewrites.blocks.synthesis import SWAP, Synthesis
from plan_cnot.rewrites.blocks.wiring import Block, Wiring
from plan_cnot.rewrites.one_qubit.phase import PhaseSum
from plan_cnot.rewrites.one_qubit.spinors import noise_for

_BATCH = 512  # blocks between two looks at the budget
_MAX_ROUNDS = 8  # each reads the whole circuit; only swaps and pushed diagonals call for another


def resynthesized_blocks(
    circuit: Circuit, budget: Budget | None = None, *, permute: bool = False, rzz: bool = False
) -> Resynthesis:
    """Exact, with the global phase. New gates join only wires that were joined, in any direction.

    With `permute`, swaps are free: they relabel what follows, and a block may end with one.
    With `rzz`, that gate is counted like a CNOT, and new blocks are made of it.
    """
    budget = budget or Budget()
    bodies: list[Resynthesis] = []

    def in_body(gates: list[Operation], wires: Sequence[int]) -> Sequence[Operation]:
        bodies.append(resynthesized_blocks(Circuit(len(wires), tuple(gates)), budget, rzz=rzz))
        return bodies[-1].circuit.operations

    start = tuple(with_gate_runs(op, in_body) if op.body else op for op in circuit.operations)
    operations, final = start, tuple(range(circuit.width))
    if permute:
        operations, final = _without_swaps(operations, final)
    synthesis, phase = Synthesis(noise_for(len(start)), rzz), PhaseSum()
    rounds: list[Round] = []
    while len(rounds) < _MAX_ROUNDS and not budget.expired:
        search = _Search(operations, synthesis, phase, permute)
        goes_on = search.run(budget)
        if search.wiring.replacements:
            rounds.append(search.wiring.round())
            operations = rounds[-1].operations
            if permute:
                operations, final = _without_swaps(operations, final)
        if not goes_on:
            break
    result = replace(circuit, operations=operations, phase=phase.added_to(circuit.phase))
    return Resynthesis(result, final, tuple(bodies), start, tuple(rounds))


class _Search:
    def __init__(
        self, operations: Sequence[Operation], synthesis: Synthesis, phase: PhaseSum, permute: bool
    ) -> None:
        self.wiring = Wiring(operations)
        self._synthesis, self._phase, self._permute = synthesis, phase, permute
        self._has_swapped = False

    def run(self, budget: Budget) -> bool:
        """Whether another round might gain more."""
        wiring = self.wiring
        if self._synthesis.rzz:
            fold_rotations(wiring, self._phase)
        cores, unchanged = wiring.cores(), len(wiring.replacements)
        waiting = [core[0] for core in cores if len(core) > 1]
        while waiting and not budget.expired:
            batch = [block for block in wiring.blocks(waiting[-_BATCH:]) if len(block.core) > 1]
            waiting[-_BATCH:] = self._improve(batch) if batch else []
        if self._has_swapped or budget.expired:
            return self._has_swapped
        if len(wiring.replacements) > unchanged:
            cores = wiring.cores()
        return push_diagonals(wiring, cores, self._synthesis, self._phase, budget)

    def _improve(self, blocks: list[Block]) -> list[int]:
        """Returns gates of the blocks that may have grown, where one between them has vanished."""
        wiring, synthesis = self.wiring, self._synthesis
        cores = [wiring.gates(block.core) for block in blocks]
        angles = interaction_angles(synthesis.unitaries(cores, [block.wires for block in blocks]))
        plain = needed_gates(angles, synthesis.noise, synthesis.rzz)
        mirrored = needed_gates(angles + np.pi / 2, synthesis.noise, synthesis.rzz)
        swapping = (mirrored < plain) & self._permute
        gaining = np.flatnonzero(np.where(swapping, mirrored, plain) < list(map(self._cost, cores)))
        if not len(gaining):
            return []
        runs, taken = [], set[int]()
        for at in gaining:  # each takes in the one-qubit gates around it, unless another has
            _, leading, core, trailing = blocks[at]
            runs.append([node for node in (*leading, *core, *trailing) if node not in taken])
            taken.update(leading, trailing)
        pairs, swapping = [blocks[at].wires for at in gaining], swapping[gaining]
        unitaries = synthesis.unitaries(list(map(wiring.gates, runs)), pairs)
        unitaries[swapping] = SWAP @ unitaries[swapping]
        grown: set[int | None] = set()
        rebuilt = synthesis.rebuilt(unitaries, pairs)
        for at, run, swaps, found in zip(gaining, runs, swapping, rebuilt, strict=True):
            block = blocks[at]
            if found is None or self._cost(found[0]) >= self._cost(cores[at]):
                continue
            if not swaps and not self._cost(found[0]):
                grown |= {
                    wiring.next_beyond_one_qubit_gates(block.core[-1], w) for w in block.wires
                }
            new = wiring.replace(run, found[0] + [gate("swap", *block.wires)] * bool(swaps))
            if block.core[0] in grown:
                grown.update(new)
            self._phase.radians.append(found[1])
            self._has_swapped |= bool(swaps)
        return sorted(node for node in grown if node is not None)

    def _cost(self, gates: Sequence[Operation]) -> int:
        swap = 0 if self._permute else 3
        return sum(swap if op.kind is Kind.SWAP else len(op.qubits) - 1 for op in gates)


def _without_swaps(
    operations: tuple[Operation, ...], final: tuple[int, ...]
) -> tuple[tuple[Operation, ...], tuple[int, ...]]:
    wire_of, kept, has_moved = list(range(len(final))), [], False
    for operation in operations:
        if operation.kind is Kind.SWAP:
            a, b = operation.qubits
            wire_of[a], wire_of[b], has_moved = wire_of[b], wire_of[a], True
        else:
            kept.append(operation.relabelled(wire_of) if has_moved else operation)
    return tuple(kept), Layout(final).then(wire_of)
