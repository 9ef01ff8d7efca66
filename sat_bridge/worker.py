"""What runs in a child, where unified-planning has one thread and a solver can be killed.

Call these only through `call_in_child`, whose warm workers each serve one module: they leave
unified-planning without its engines.
"""

from collections.abc import Iterator

from cnot_core.task import MatrixTask
from domains.startup import start_quickly
from sat_bridge.dimacs import write_dimacs, write_qdimacs
from sat_bridge.legend import Legend
from sat_bridge.reading import read_problem
from sat_bridge.search import Progress, shortest_plan
from sat_bridge.solvers import SatOracle, qbf_oracle
from sat_bridge.unrolling import LiftedUnrolling, Unrolling

Known = tuple[int, int] | None


def _unrolling(task: MatrixTask, kind: type[Unrolling], *, pruned: bool = True) -> Unrolling:
    start_quickly(engines=False)
    from domains.matrix import count_problem, matrix_hints  # slow, and only the child needs it

    return kind(read_problem(count_problem(task), trusted=True), matrix_hints(task), pruned=pruned)


def solve_by_sat(task: MatrixTask, known: Known, solver: str) -> Iterator[Progress]:
    formula = _unrolling(task, Unrolling)
    return shortest_plan(formula, SatOracle(formula.cnf, solver), known)


def solve_by_qbf(task: MatrixTask, known: Known, solver: str | list[str]) -> Iterator[Progress]:
    formula = _unrolling(task, LiftedUnrolling)
    return shortest_plan(formula, qbf_oracle(formula.cnf, formula.universals, solver), known)


def formula_text(
    task: MatrixTask, horizon: int, quantified: bool, hints: bool
) -> tuple[str, Legend]:
    kind = LiftedUnrolling if quantified else Unrolling
    formula = _unrolling(task, kind, pruned=hints).within(horizon)
    cnf = formula.cnf
    text = write_qdimacs(cnf, formula.universals) if quantified else write_dimacs(cnf)
    return text, formula.legend
