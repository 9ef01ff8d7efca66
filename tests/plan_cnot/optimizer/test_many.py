import random
import time
from dataclasses import dataclass, field, replace

import pytest

from cnot_core.bound import Bound, Evidence
from cnot_core.budget import Budget
from cnot_core.cost import Metric
from cnot_core.errors import EngineError
from cnot_core.gf2 import matrix_of
from cnot_core.plan import Outcome, Plan
from cnot_core.task import MatrixTask
from plan_cnot.optimizer.many import Workload
from plan_cnot.optimizer.outcomes import best_of, unsearched
from plan_cnot.optimizer.wires import plan_on
from planning.exact.engine import ExactSearch
from tests.exhaustive import graphs, solves


@dataclass
class Watched:
    budgets: list = field(default_factory=list)

    def solve(self, task, budget, start=None):
        self.budgets.append((budget.seconds_left, budget.memory_mb))
        return ExactSearch().solve(task, budget, start)


def matrix(cnots, size, **rules):
    return MatrixTask(matrix_of(cnots, size), **rules), Plan(tuple(cnots), tuple(range(size)))


@pytest.mark.parametrize("graph", ["complete", "star", "one-way ring"])
def test_matrices_that_relabel_one_another_are_solved_once(graph):
    draw, coupling = random.Random(13), graphs(6)[graph]
    for gates in range(1, 9):
        arcs = matrix([], 6, coupling=coupling)[0].arcs()
        task, start = matrix(draw.choices(arcs, k=gates), 6, coupling=coupling, permute=gates > 4)
        orders = [draw.sample(range(6), 6) for _ in range(10)]
        matrices = [(task.restricted_to(order), plan_on(start, order)) for order in orders]
        workload, engine = Workload(matrices), Watched()
        workload.run(engine, Budget(jobs=2))
        results = workload.results(lambda task, plan: unsearched(task, plan, ""))
        assert len(engine.budgets) == 1
        assert all(solves(t, r.outcome.plan) for (t, _), r in zip(matrices, results, strict=True))


def test_time_that_one_matrix_leaves_goes_to_the_next():
    chains = [matrix([(i, i + 1) for i in range(n)], n + 1) for n in (1, 2, 3, 4)]
    engine = Watched()
    Workload(chains).run(engine, Budget(time.monotonic() + 12_000))
    assert [round(seconds, -2) for seconds, _ in engine.budgets] == [3000, 4000, 6000, 12000]
    engine = Watched()
    Workload(chains).run(engine, Budget(memory_mb=1000, jobs=2))
    assert {memory for _, memory in engine.budgets} == {500}


def test_engines_that_contradict_each_other_are_an_error():
    found = Outcome(matrix([(0, 1)], 2)[1], Metric.COUNT, "search")
    with pytest.raises(EngineError, match="contradicts"):
        best_of(found, replace(found, plan=None, bound=Bound(2, Evidence.ARGUMENT)))
