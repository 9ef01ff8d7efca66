"""Solving one matrix with the engine that the user chose."""

import time
from dataclasses import replace

from cnot_core.budget import Budget
from cnot_core.errors import NoPlanError
from cnot_core.gf2 import bits
from cnot_core.plan import Block, Outcome, Plan
from cnot_core.task import MatrixTask
from plan_cnot.portfolio.choice import EngineChoice
from plan_cnot.portfolio.engines import is_compiled, matrix_engine
from plan_cnot.portfolio.outcomes import block_of, is_settled, merged, unsearched
from plan_cnot.portfolio.widening import Claim, widened
from plan_cnot.portfolio.wires import busy_wires, plan_back, plan_on, task_on, with_paths
from planning.bounds import is_solvable

_FEW_WIRES = 6  # any engine can take this many, idle or not
_WIDEST_CORE = 16


def solve_matrix(
    task: MatrixTask, choice: EngineChoice, budget: Budget, start: Plan | None = None
) -> tuple[Plan, list[Block]]:
    began = time.monotonic()
    if start is None and not is_solvable(task):
        raise NoPlanError(
            "no circuit exists: an input has no path along the graph's edges "
            "to a wire where it is needed"
        )
    qubits = tuple(range(task.size))
    if core := _core(task, start):
        outcome, qubits = _solved_from_core(task, core, choice, budget, start)
    else:
        outcome = _solved(task, choice, budget, start)
    if outcome.plan is None:
        why = f": {outcome.found_by}" if outcome.found_by else ""
        raise NoPlanError(f"no circuit was found within the limits{why}")
    return outcome.plan, [block_of(outcome, qubits, start, time.monotonic() - began)]


def _solved(
    task: MatrixTask, choice: EngineChoice, budget: Budget, start: Plan | None
) -> Outcome[Plan]:
    outcome = matrix_engine(choice).solve(task, budget, start)
    if is_compiled(choice) or is_settled(outcome):
        return outcome
    return merged(outcome, unsearched(task, start, choice.name))


def _core(task: MatrixTask, start: Plan | None) -> list[int] | None:
    """The wires that a small matrix on a large device needs; None for any other matrix."""
    wires = busy_wires(task)
    if start:
        wires.update(wire for cnot in start.cnots for wire in cnot)
        wires.update(wire for wire, end in enumerate(start.layout) if wire != end)
    if task.size <= _FEW_WIRES or len(wires) > _WIDEST_CORE:
        return None
    if task.coupling:
        wires |= with_paths(task.coupling, [{wire, *bits(task.rows[wire])} for wire in wires])
    core = sorted(wires) or [0]
    return core if len(core) < task.size and is_solvable(task_on(task, core)) else None


def _solved_from_core(
    task: MatrixTask, core: list[int], choice: EngineChoice, budget: Budget, start: Plan | None
) -> tuple[Outcome[Plan], tuple[int, ...]]:
    """The outcome, and the wires on which its bound holds."""
    all_wires, compiled = tuple(range(task.size)), is_compiled(choice)
    narrow = task_on(task, core)
    first = budget.at_most(budget.seconds_left / 2) if compiled else budget
    outcome = _solved(narrow, choice, first, start and plan_on(start, core))
    if outcome.plan is None:
        return outcome, all_wires
    search = budget.share(0.5) if compiled and not choice.heuristic else None
    (claim,) = widened([Claim(tuple(core), narrow, outcome, 0.0)], task, search)
    assert claim.outcome.plan is not None
    outcome = replace(claim.outcome, plan=plan_back(claim.outcome.plan, claim.qubits, task.size))
    if claim.everywhere:
        return outcome, all_wires
    if compiled:
        # Other routes through the device may still be shorter, if not provably the shortest.
        rest = budget.at_most(1.0) if is_settled(outcome) else budget
        wide = _solved(task, replace(choice, heuristic=True), rest, outcome.plan)
        if is_settled(wide) or wide.cost != outcome.cost:
            return wide, all_wires
    return outcome, tuple(sorted(claim.qubits))
