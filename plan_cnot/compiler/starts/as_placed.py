"""The input itself, where it keeps to the live graph already."""

from cnot_core.budget import Budget
from plan_cnot.compiler.fitting import is_legal
from plan_cnot.compiler.passes.states import unprepared
from plan_cnot.compiler.posing import Posed, posed
from plan_cnot.compiler.starts.start import Start


def _as_placed(form: Posed, budget: Budget) -> Posed | None:
    unit = unprepared(form.unit)
    return (
        posed(unit.placed()) if not unit.is_placed and is_legal(unit.circuit, unit.goal) else None
    )


START = Start("the input", _as_placed)
