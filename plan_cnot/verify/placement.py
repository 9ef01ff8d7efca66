"""Verifies the last placement: other names for the wires, and swaps before the measurements."""

from collections.abc import Collection

from cnot_core.circuit.endings import split_ending
from cnot_core.circuit.operations import Circuit, cnot
from cnot_core.circuit.rewriting import Placement
from plan_cnot.verify.faults import fault


def check_placement(before: Circuit, placement: Placement, ends_in_zero: Collection[int]) -> None:
    """Raises EngineError unless it does what `before` does, which leaves those wires in |0⟩."""
    after, initial, final, steps = placement
    if not sorted(initial) == sorted(final) == list(range(before.width)):
        raise fault("a layout is not a permutation of the wires")
    # What each wire ends with, as a set of the old wires' bits. A known 0 is the empty set.
    wanted = [0 if wire in ends_in_zero else 1 << wire for wire in range(before.width)]
    holds = dict(zip(initial, wanted, strict=True))
    for control, target in steps:
        holds[target] ^= holds[control]
    if [holds[wire] for wire in final] != wanted:
        raise fault("its last swaps do not take its qubits where its layout says")
    body, ending = split_ending(before.operations) if steps else (before.operations, [])
    expected = (
        *(operation.relabelled(initial) for operation in body),
        *(cnot(*step) for step in steps),
        *(operation.relabelled(final) for operation in ending),
    )
    if (after.width, after.operations) != (before.width, expected):
        raise fault("it changed when it was placed")
