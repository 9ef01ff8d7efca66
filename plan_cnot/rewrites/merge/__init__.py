"""Combines rotations on the same parity, cancels inverse pairs, and pushes Paulis through.

Only standard one-qubit gates change, and the global phase is kept. The `merged_` functions give
the form that needs least of a plan, and `as_written_gates` makes that fit to write. In it a
rotation is an rz or an rx, and H·rz·H is an rx, which needs one vector.
"""

import time
from collections.abc import Callable
from dataclasses import replace

from cnot_core.budget import Budget
from cnot_core.circuit.endings import split_ending
from cnot_core.circuit.operations import Circuit, Operation
from plan_cnot.rewrites.merge.pushing import push_paulis
from plan_cnot.rewrites.merge.rotations import as_rotations, as_written_gates
from plan_cnot.rewrites.merge.runs import simplify_runs
from plan_cnot.rewrites.merge.splitting import rejoin_hadamards, split_gates, z_spelling

__all__ = [
    "as_written_gates",
    "merge_rotations",
    "merged_after_rejoining_hadamards",
    "merged_after_splitting_gates",
    "merged_as_rotations",
]

Rewrite = Callable[[Circuit], Circuit]

# Each pass peels one more layer off nested inverse pairs. The cap keeps time linear.
_FEWEST_PASSES, _OPERATIONS_IN_ALL_PASSES = 4, 200_000
_OPERATIONS_BETWEEN_CHECKS = 5_000
_UNLIMITED = Budget()


def merge_rotations(circuit: Circuit, budget: Budget = _UNLIMITED) -> Circuit:
    return as_written_gates(merged_as_rotations(circuit, budget))


def merged_as_rotations(circuit: Circuit, budget: Budget = _UNLIMITED) -> Circuit:
    return _merged(circuit, budget, lambda given: given)


def merged_after_splitting_gates(circuit: Circuit, budget: Budget = _UNLIMITED) -> Circuit:
    """A merged circuit with H and the like as rotations too, which costs one-qubit gates."""
    spelling = z_spelling(circuit)
    return _merged(circuit, budget, lambda given: split_gates(given, spelling))


def merged_after_rejoining_hadamards(circuit: Circuit, budget: Budget = _UNLIMITED) -> Circuit:
    """Undoes the splitting wherever a plan has left the parts together."""
    return _merged(circuit, budget, rejoin_hadamards)


def _merged(circuit: Circuit, budget: Budget, prepared: Rewrite) -> Circuit:
    if budget.expired:
        return circuit
    body, ending = split_ending(circuit.operations)
    began = time.monotonic()
    merged = _while_time_lasts(
        lambda piece: simplify_runs(as_rotations(prepared(piece))),
        circuit.with_operations(body),
        budget,
    )
    seconds_for_a_pass = time.monotonic() - began
    size = len(merged.operations)
    for _ in range(max(_FEWEST_PASSES, _OPERATIONS_IN_ALL_PASSES // (len(body) + 1))):
        if budget.expired or budget.seconds_left < seconds_for_a_pass:
            break
        # A Pauli may multiply on its way, and be left in front of many gates that it cannot pass.
        pushed = simplify_runs(push_paulis(merged))
        if len(pushed.operations) <= size + 2 * circuit.width:
            merged = pushed
        elif budget.seconds_left >= seconds_for_a_pass:
            merged = simplify_runs(merged)
        if len(merged.operations) == size:
            break
        size = len(merged.operations)
    return replace(merged, operations=(*merged.operations, *ending))


def _while_time_lasts(rewrite: Rewrite, circuit: Circuit, budget: Budget) -> Circuit:
    """Under a deadline, rewrites piece by piece, and leaves what it does not reach as it is."""
    if budget.deadline is None:
        return rewrite(circuit)
    done: list[Operation] = []
    phase = circuit.phase
    for start in range(0, len(circuit.operations), _OPERATIONS_BETWEEN_CHECKS):
        if budget.expired:
            done += circuit.operations[start:]
            break
        operations = circuit.operations[start : start + _OPERATIONS_BETWEEN_CHECKS]
        piece = rewrite(replace(circuit, operations=operations, phase=phase))
        done += piece.operations
        phase = piece.phase
    return replace(circuit, operations=tuple(done), phase=phase)
