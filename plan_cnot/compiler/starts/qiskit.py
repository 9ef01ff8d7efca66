"""Qiskit's placement and route of the input, so that no result is behind it."""

from dataclasses import replace

from cnot_core.budget import Budget
from plan_cnot.compiler.passes.simplifying import pruned
from plan_cnot.compiler.posing import Posed, posed
from plan_cnot.compiler.starts.start import Start
from planning.routing.sabre import THOROUGH, TRIALS
from planning.routing.schedules import ScheduleRouter


def _qiskits(form: Posed, budget: Budget) -> Posed | None:
    """In a stage, it has been found already."""
    unit, goal = form.unit, form.unit.goal
    if goal.route:
        routed = replace(unit.source, goal=goal).moved(goal.route.circuit, *goal.route.moves)
        return posed(pruned(routed, budget).placed())
    trials = TRIALS if budget.expired else THOROUGH
    found = ScheduleRouter(form.device_task, form.schedule).by_sabre(budget.seed, trials)
    return form.routed(found) if found else None


START = Start("Qiskit's route", _qiskits, is_baseline=True, adds_swaps=True)
