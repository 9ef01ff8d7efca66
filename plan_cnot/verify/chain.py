"""Verifies a result that came about in steps, which no single check could decide together.

The versions in between are only hints: a wrong one can break the chain, but never mend it.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from cnot_core.circuit.operations import Circuit, Kind
from cnot_core.errors import EngineError
from cnot_core.layout import Layout
from plan_cnot.verify.branches import opened
from plan_cnot.verify.equivalence import Answer, compare
from plan_cnot.verify.pair_blocks import PairBlocks
from plan_cnot.verify.valuation import Valuation

EXACT = 1e-9  # in each entry of a run's matrix: what rounding may cost


class LaidOut(NamedTuple):
    """Qubit i starts on wire `initial[i]` of the circuit, and ends on wire `final[i]`."""

    circuit: Circuit
    initial: Layout
    final: Layout


def check_chain(
    versions: Sequence[Callable[[], LaidOut]], tolerance: float = EXACT, *, lossy: bool = False
) -> None:
    """Raises EngineError unless the last version does what the first does, up to global phase.

    Only the versions that the proof needs are made. With `lossy`, a step that keeps both layouts
    may be an approximation, and is not checked.
    """
    valuation = Valuation()

    @cache
    def version(at: int) -> LaidOut:
        found = versions[at]()
        wires = list(range(found.circuit.width))
        if not sorted(found.initial) == sorted(found.final) == wires:
            raise EngineError("a result failed verification: a layout is not a permutation")
        return found

    @cache
    def blocks(at: int) -> PairBlocks:
        circuit, initial, _ = version(at)
        qubit_on = initial.inverse()
        operations = (
            part.relabelled(qubit_on)
            for op in circuit.operations
            for part in (opened(op) if op.kind is Kind.CONTROL_FLOW else [op])
        )
        return PairBlocks(operations, valuation, tolerance)

    def check(first: int, last: int) -> None:
        before, after = version(first), version(last)
        initial = before.initial.move_to(after.initial)
        final = before.final.move_to(after.final)
        if initial == final and blocks(first).match(blocks(last)):
            return
        if last > first + 1:
            middle = (first + last) // 2
            check(first, middle)
            check(middle, last)
        elif not (lossy and initial == final and initial.is_identity):
            verdict = compare(before.circuit, after.circuit, initial, final, barriers=True)
            if verdict.answer is not Answer.EQUIVALENT:
                raise EngineError(f"a result failed verification: {verdict.reason}")

    check(0, len(versions) - 1)
