import pytest

from cnot_core.bound import Bound
from cnot_core.cost import Metric, Weighted
from cnot_core.gf2 import matrix_of
from cnot_core.plan import Plan
from cnot_core.task import MatrixTask

GATES = ((0, 1), (2, 3), (2, 1))
WEIGHTS = {(0, 1): 5, (1, 2): 7, (2, 3): 2}


@pytest.mark.parametrize(
    ("cost", "rank"),
    [
        (Metric.COUNT, (3, 2)),
        (Metric.DEPTH, (2, 3)),
        (Weighted.from_weights(Metric.COUNT, WEIGHTS), (14, 12)),
        (Weighted.from_weights(Metric.DEPTH, WEIGHTS), (12, 14)),
        (Weighted.from_weights(Metric.COUNT, {**WEIGHTS, (2, 1): 1}), (8, 6)),
        (Weighted.from_weights(Metric.COUNT, {}), (3, 2)),
    ],
)
def test_a_plan_is_weighed_by_any_cost(cost, rank):
    plan = Plan(GATES, (0, 1, 2, 3))
    assert (plan.key(cost), plan.cost(cost)) == (rank, rank[0])


def test_a_restricted_task_keeps_its_rows_and_weights():
    cost = Weighted.from_weights(Metric.COUNT, WEIGHTS)
    narrow = MatrixTask(matrix_of([(2, 1)], 4), metric=cost).restricted_to([2, 3, 1])
    assert narrow.rows == matrix_of([(0, 2)], 3)
    assert [narrow.metric.of([gate]) for gate in ((0, 2), (0, 1), (1, 2))] == [7, 2, 1]


def test_what_would_make_a_bound_false_is_refused():
    with pytest.raises(ValueError, match="at least 1"):
        Weighted.from_weights(Metric.COUNT, {(0, 1): 0})
    with pytest.raises(ValueError, match="evidence"):
        Bound(3)
