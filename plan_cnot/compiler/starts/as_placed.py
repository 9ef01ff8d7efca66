"""The input itself, wherever it fits the live graph with its own swaps and no others."""

from cnot_core.budget import Budget
from cnot_core.circuit.operations import Kind
from plan_cnot.compiler.fitting import is_legal
from plan_cnot.compiler.passes.states import unprepared
from plan_cnot.compiler.posing import Posed, posed
from plan_cnot.compiler.starts import no_swaps
from plan_cnot.compiler.starts.start import Start


def _as_placed(form: Posed, budget: Budget) -> Posed | None:
    unit = unprepared(form.unit)
    if unit.is_placed:
        return None
    fitted = None
    if any(op.kind is Kind.SWAP for op in unit.circuit.operations):  # in other forms they are free
        fitted = no_swaps.START.make(posed(unit.placed()), budget)
    return fitted or (posed(unit.placed()) if is_legal(unit.circuit, unit.goal) else None)


START = Start("the input", _as_placed, is_baseline=True)
