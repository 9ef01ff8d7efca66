"""Compiles this family's kernels."""

from planning.exact.ball import Ball
from planning.exact.engine import ExactSearch
from planning.exact.symmetry import NOTHING
from problem_gen.budget import Budget
from problem_gen.task import MatrixTask, Metric


def warm_up() -> None:
    swap = MatrixTask((0b10, 0b01))
    ExactSearch().solve(swap, Budget())
    Ball(swap.size, swap.arcs(), Metric.COUNT, NOTHING).reach(1, Budget(), most_bytes=1 << 20)
