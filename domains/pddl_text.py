"""Problems as PDDL. `python -m domains.pddl_text` writes the files of domains/pddl again."""

import re
from itertools import product
from pathlib import Path
from typing import NamedTuple

from unified_planning.io import PDDLWriter
from unified_planning.model import Problem

from domains.matrix import matrix_problem
from domains.strips import strips_problem
from domains.whole_circuit import circuit_problem
from problem_gen.circuit.gates import gate
from problem_gen.circuit.operations import Circuit, cnot
from problem_gen.gf2 import identity
from problem_gen.task import CircuitTask, MatrixTask, Metric

FOLDER = Path(__file__).with_name("pddl")


class PddlText(NamedTuple):
    domain: str
    problem: str


def pddl_text(problem: Problem) -> PddlText:
    writer = PDDLWriter(problem)
    return PddlText(_tidy(writer.get_domain()), _tidy(writer.get_problem()))


def _tidy(text: str) -> str:
    """Breaks long effects, and sorts the constants, whose order would change from run to run."""
    text = re.sub(
        r"(?<=:constants)\s+(.*) - qubit",
        lambda found: f" {' '.join(sorted(found[1].split(), key=_by_number))} - qubit",
        text,
    )
    text = re.sub(r"\s*(\((?:forall|increase) )", r"\n    \1", text)
    text = re.sub(r"(?m)^ {5,}", "    ", text)
    return re.sub(r"(?m) +$", "", text)


def _by_number(name: str) -> tuple[int, str]:
    return len(name), name


def domain_files() -> dict[str, str]:
    """By file name: each matrix domain, and the whole-circuit domain of one small circuit."""
    problems = [
        pose(MatrixTask(identity(2), permute=permute, metric=metric))
        for pose, metric, permute in product(
            (matrix_problem, strips_problem), Metric, (False, True)
        )
    ]
    files = {f"{problem.name}.pddl": pddl_text(problem).domain for problem in problems}
    example = Circuit(2, (cnot(0, 1), gate("t", 1), cnot(0, 1), gate("h", 0)))
    files["circuit-example.pddl"] = pddl_text(circuit_problem(CircuitTask(example))).domain
    return files


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, content in domain_files().items():
        (FOLDER / name).write_text(content)
