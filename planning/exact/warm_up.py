"""Compiles this family's kernels."""

from cnot_core.budget import Budget
from cnot_core.cost import Metric
from cnot_core.task import MatrixTask
from planning.exact.engine import ExactSearch
from planning.exact.perimeter import Perimeter
from planning.exact.symmetry import NOTHING


def warm_up() -> None:
    swap = MatrixTask((0b10, 0b01))
    ExactSearch().solve(swap, Budget())
    Perimeter(swap.size, swap.arcs(), Metric.COUNT, NOTHING).reach(1, Budget(), most_bytes=1 << 20)
