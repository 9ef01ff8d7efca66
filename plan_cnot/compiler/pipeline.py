"""Every step of `compile`, from the input to the result's own gates."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from cnot_core.budget import Budget
from cnot_core.preset import Preset, Stage
from plan_cnot.compiler.passes.blocks import rivals_in_rzz
from plan_cnot.compiler.passes.borrowing import qubits_borrowed
from plan_cnot.compiler.passes.finishing import best, detoured, on_the_best_wires, translated
from plan_cnot.compiler.passes.holding import held, planned_out_of_sight, released
from plan_cnot.compiler.passes.simplifying import conditions_split, conformed, expanded, pruned
from plan_cnot.compiler.passes.states import only_prepares, state_prepared
from plan_cnot.compiler.passes.stretches import stretch_by_stretch
from plan_cnot.compiler.unit import Pass, Unit

_HURRIED = 0.3  # below this effort, only what nearly always pays is tried


def _steps(name: str, *stages: Stage[Unit, Unit]) -> Pass:
    return Preset[Unit, Unit](name, stages).run


# Its result, expanded, is what a report calls "before".
lowered = _steps(
    "lower",
    Stage("conform to the device", conformed, 0),
    Stage("borrow qubits", qubits_borrowed, 1),
)

_simplified = _steps(
    "simplify",
    Stage("hold what checks see", held, 0),
    Stage("prune", pruned, 0),
    Stage("expand", expanded, 0),
    Stage("split conditions", conditions_split, 0),
    Stage("prune again", pruned, 0),
)

_finished = _steps(
    "finish",
    Stage("choose the wires", on_the_best_wires, 0.5, work=1),
    Stage("make detours", detoured, 0),
    Stage("translate", translated, 0.5, work=1),
)


def compiled(unit: Unit, budget: Budget, plan: Callable[[Unit, Budget], Unit]) -> Unit:
    """Of a lowered unit. `plan` is `planned`, or what takes its place, such as a named engine."""
    unit, plan = simplified(unit, budget), partial(stretch_by_stretch, plan)
    if unit.goal.experiment:
        return _finished(released(planned_out_of_sight(unit, budget, plan), budget), budget)
    found = plan(unit, budget)
    return best(_finished(rival, budget) for rival in rivals_in_rzz(found, unit, budget))


def simplified(unit: Unit, budget: Budget) -> Unit:
    """What is trivial depends on the order, so terms that may take any stay as they are."""
    return unit if unit.goal.any_order else _simplified(unit, budget)


def planned(unit: Unit, budget: Budget) -> Unit:
    """On the device, if there is one, and as short as our searches make it."""
    from plan_cnot.compiler.search import on_a_compact_region, polished, searched, tidied

    unit = replace(unit, goal=unit.goal.with_loss(unit.circuit))
    hurried = budget.effort < _HURRIED
    search = _steps(
        "compile",
        Stage("search", partial(searched, hurried=hurried), 0.98, work=1, reports_progress=True),
        Stage("blocks", tidied if hurried else polished, 0.02, work=0.05),
    )

    def from_zeros(preparing: float, then: Pass, share: float, again: float = 0) -> Pass:
        return _steps(
            "known states",
            Stage("prepare the state", state_prepared, preparing),
            Stage("compile", then, share, reports_progress=True),
            *[Stage("prepare it on the device", state_prepared, again, work=4 * again)]
            * (again > 0),
        )

    if not unit.goal.zero or unit.goal.any_order:
        return search(unit, budget)
    if not only_prepares(unit.circuit):
        return from_zeros(0.0625, search, 0.875, 0.0625)(unit, budget)
    if unit.is_placed:
        return from_zeros(0.875, search, 0.125)(unit, budget)
    # A state is prepared anew on whatever wires it gets, so a long route there is no loss.
    unit = state_prepared(unit, budget.share(0.25).scaled(0.25))
    routes = [search(unit, budget.share(0.5).scaled(0.375)), *on_a_compact_region(unit, budget)]
    parts = (budget.share(1 / left).scaled(1.5) for left in range(len(routes), 0, -1))
    return min(map(state_prepared, routes, parts), key=lambda one: one.key)
