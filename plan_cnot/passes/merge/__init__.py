"""Combines rotations on the same parity, cancels inverse pairs, and carries Paulis through.

Only standard one-qubit gates change, and the global phase is kept.
"""

from dataclasses import replace

from cnot_core.budget import Budget
from cnot_core.circuit.endings import split_ending
from cnot_core.circuit.operations import Circuit
from plan_cnot.passes.merge.paulis import carry_paulis
from plan_cnot.passes.merge.rotations import as_rotations, respelled
from plan_cnot.passes.merge.runs import simplify_runs
from plan_cnot.passes.merge.splitting import rejoin_hadamards, split_gates

__all__ = ["loosened", "loosened_further", "merge_rotations", "respelled", "tightened"]

# Each pass peels one more layer off nested inverse pairs. The cap keeps time linear.
_FEWEST_PASSES, _OPERATIONS_IN_ALL_PASSES = 4, 200_000
_UNLIMITED = Budget()


def merge_rotations(circuit: Circuit, budget: Budget = _UNLIMITED) -> Circuit:
    return respelled(loosened(circuit, budget))


def loosened(circuit: Circuit, budget: Budget = _UNLIMITED) -> Circuit:
    """The merged circuit in the form that needs least of a plan; `respelled` makes it fit to write.

    In this form every rotation is an rz or an rx, and H·rz·H is an rx, which needs one vector.
    """
    body, ending = split_ending(circuit.operations)
    merged = simplify_runs(as_rotations(circuit.with_operations(body)))
    for _ in range(max(_FEWEST_PASSES, _OPERATIONS_IN_ALL_PASSES // (len(body) + 1))):
        if budget.expired:
            break
        # A Pauli may multiply on its way, and be left in front of many gates that it cannot pass.
        carried = simplify_runs(carry_paulis(merged))
        if len(carried.operations) > len(merged.operations) + 2 * circuit.width:
            carried = simplify_runs(merged)
        merged, before = carried, merged
        if len(merged.operations) == len(before.operations):
            break
    return replace(merged, operations=(*merged.operations, *ending))


def loosened_further(circuit: Circuit, budget: Budget = _UNLIMITED) -> Circuit:
    """A loosened circuit with H and the like split too, which costs one-qubit gates."""
    return loosened(split_gates(circuit), budget)


def tightened(circuit: Circuit, budget: Budget = _UNLIMITED) -> Circuit:
    """Undoes `loosened_further` wherever a plan has left the parts together."""
    return loosened(rejoin_hadamards(circuit), budget)
