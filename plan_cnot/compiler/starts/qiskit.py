"""The route that Qiskit's earlier stages have found."""

from dataclasses import replace

from cnot_core.budget import Budget
from plan_cnot.compiler.passes.simplifying import pruned
from plan_cnot.compiler.posing import Posed, posed
from plan_cnot.compiler.starts.start import Start


def _qiskits(form: Posed, budget: Budget) -> Posed | None:
    goal = form.unit.goal
    if goal.route is None:
        return None
    routed = replace(form.unit.source, goal=goal).moved(goal.route.circuit, *goal.route.moves)
    return posed(pruned(routed, budget).placed())


START = Start("Qiskit's route", _qiskits)
