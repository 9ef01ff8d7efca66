"""Solving one matrix with the engine that the user chose."""

import time

from plan_cnot.portfolio.choice import EngineChoice
from plan_cnot.portfolio.engines import matrix_engine
from problem_gen.budget import Budget
from problem_gen.errors import NoPlanError
from problem_gen.plan import Block, Plan
from problem_gen.task import MatrixTask


def solve_matrix(
    task: MatrixTask, choice: EngineChoice, budget: Budget, start: Plan | None = None
) -> tuple[Plan, list[Block]]:
    began = time.monotonic()
    outcome = matrix_engine(choice).solve(task, budget, start)
    if outcome.plan is None:
        raise NoPlanError("no circuit exists" if outcome.unsolvable else "no circuit was found")
    block = Block(
        tuple(range(task.size)),
        start and start.cost(task.metric),
        outcome.plan.cost(task.metric),
        outcome.lower_bound,
        outcome.engine,
        time.monotonic() - began,
        outcome.found_by,
        outcome.bound_by,
    )
    return outcome.plan, [block]
