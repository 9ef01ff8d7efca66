"""The exact planner: the known distance counts on 5 wires, and its time on random matrices."""

import random
import statistics
import time
from itertools import pairwise

from cnot_core.budget import Budget
from cnot_core.cost import Metric
from cnot_core.gf2 import identity
from cnot_core.plan import Status
from cnot_core.task import MatrixTask
from planning.exact.engine import ExactSearch
from planning.exact.perimeter import Perimeter
from planning.exact.symmetry import NOTHING
from planning.exact.warm_up import warm_up
from problem_gen.generators import uniform_matrix

# Christensen et al., arXiv 2503.01467
KNOWN_COUNTS = [
    *(1, 20, 260, 2570, 19680, 117860, 540470),
    *(1769710, 3571175, 3225310, 736540, 15740, 24),
]
# wires, free permutation, metric, how many matrices
CASES = [
    (5, False, Metric.COUNT, 51),
    (6, False, Metric.COUNT, 21),
    (7, False, Metric.COUNT, 5),
    (7, True, Metric.COUNT, 11),
    (8, True, Metric.COUNT, 5),
    (5, False, Metric.DEPTH, 11),
    (6, False, Metric.DEPTH, 5),
]


def rows(time_limit: float = 60) -> list[dict]:
    warm_up()
    return [_distance_counts(), *(_random_matrices(*case, time_limit) for case in CASES)]


def _distance_counts() -> dict:
    began = time.perf_counter()
    perimeter = Perimeter(5, MatrixTask(identity(5)).arcs(), Metric.COUNT, NOTHING)
    perimeter.reach(len(KNOWN_COUNTS), Budget(), most_bytes=2 << 30)
    counts = [b - a for a, b in pairwise([0, *perimeter.ends]) if b > a]
    if counts != KNOWN_COUNTS:
        raise SystemExit(f"the distance counts on 5 wires came out as {counts}")
    seconds = round(time.perf_counter() - began, 1)
    return {"case": "all matrices on 5 wires", "proved": f"{sum(counts)}", "first s": seconds}


def _random_matrices(size: int, permute: bool, metric: Metric, count: int, limit: float) -> dict:
    """Later matrices reuse the half of the search that the first made, so it is shown apart."""
    draw = random.Random(size)
    seconds, outcomes = [], []
    for _ in range(count):
        task = MatrixTask(uniform_matrix(draw, size), permute=permute, metric=metric)
        began = time.monotonic()
        outcomes.append(ExactSearch().solve(task, Budget(began + limit)))
        seconds.append(time.monotonic() - began)
    return {
        "case": f"{size} wires, {task.variant}, by {metric}",
        "proved": f"{sum(outcome.status is Status.OPTIMAL for outcome in outcomes)} of {count}",
        "first s": round(seconds[0], 4),
        "median s": round(statistics.median(seconds), 4),
        "longest s": round(max(seconds), 4),
        "median bound": statistics.median(outcome.lower_bound for outcome in outcomes),
    }
