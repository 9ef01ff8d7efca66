"""The search for a shortest plan: one horizon after another, on one growing formula."""

from collections.abc import Iterator
from typing import NamedTuple

from pysat.card import ITotalizer

from domains.steps import Step
from sat_bridge.solvers import Oracle
from sat_bridge.unrolling import Unrolling


class Progress(NamedTuple):
    lower_bound: int  # no plan has fewer steps
    plan: list[Step] | None  # one with that many
    size: tuple[int, int]  # variables and clauses


def shortest_plan(
    formula: Unrolling, oracle: Oracle, known: tuple[int, int] | None = None
) -> Iterator[Progress]:
    """Reports each advance; the last is the optimum. With no plan to find, it never ends.

    `known` is the number of steps and of actions in a plan at hand: only better ones are sought.
    """
    cnf, is_parallel = formula.cnf, formula.hints.parallel is not None

    def progress(bound: int, plan: list[Step] | None = None) -> Progress:
        return Progress(bound, plan, (cnf.size, len(cnf.clauses)))

    while True:
        guard = cnf.variable()
        formula.finish(guard)
        yield progress(formula.horizon)
        if known and formula.horizon == known[0]:
            actions = known[1]
            break
        if (true := oracle.solve([guard])) is not None:
            plan = formula.legend.plan(true)
            yield progress(formula.horizon, plan)
            actions = formula.cost_of(plan)
            break
        cnf.add(-guard)
        formula.extend()
    if is_parallel:
        cnf.add(guard)
        for plan in _fewer_actions(formula, oracle, actions):
            yield progress(formula.horizon, plan)


def _fewer_actions(formula: Unrolling, oracle: Oracle, actions: int) -> Iterator[list[Step]]:
    cnf = formula.cnf
    least = max([formula.horizon, *(len(hint.objects) for hint in formula.hints.landmarks)])
    if actions <= least:
        return
    with ITotalizer(formula.actions, ubound=actions, top_id=cnf.size) as totalizer:
        cnf.size, more_than = totalizer.top_id, list(totalizer.rhs)
        for clause in totalizer.cnf.clauses:
            cnf.add(*clause)
    while actions > least:
        cnf.add(-more_than[actions - 1])
        if (true := oracle.solve([])) is None:
            return
        plan = formula.legend.plan(true)
        actions = formula.cost_of(plan)
        yield plan
