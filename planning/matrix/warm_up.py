"""Compiling every kernel of this folder ahead of its first use."""

import random
from dataclasses import replace

from cnot_core.budget import Budget
from cnot_core.coupling import Coupling
from cnot_core.task import MatrixTask
from planning.matrix.beam import Scoring, beam_search
from planning.matrix.decoding import decode
from planning.matrix.descent import descend
from planning.matrix.device import steiner_table
from planning.matrix.problem import Problem
from planning.matrix.rewriting import anneal
from planning.matrix.windows import replan_window


def warm_up() -> None:
    problem, budget = Problem(MatrixTask((0b011, 0b110, 0b010))), Budget()
    draft = decode(problem.task.rows, False, 1, 0, budget)
    draft.rescheduled().key(problem.task.metric)
    beam_search(problem, 1, Scoring(), 1, 0, budget)
    descend(problem, Scoring(), 1, 0, budget)
    line = Coupling.from_edges([(0, 1), (1, 2)])
    steiner_table(line)
    descend(Problem(replace(problem.task, coupling=line)), Scoring(), 0.5, 0, budget)
    anneal(problem, draft, 1, 0, 0, budget)
    replan_window(problem, draft, 3, 3, lambda task, start: None, random.Random(0))
