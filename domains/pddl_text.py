"""Problems as PDDL. `python -m domains.pddl_text` writes the files of domains/pddl again."""

import re
from itertools import product
from pathlib import Path
from typing import NamedTuple

from unified_planning.io import PDDLWriter

from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, cnot
from cnot_core.cost import Metric
from cnot_core.gf2 import identity
from cnot_core.network import PauliTask, network_of
from cnot_core.task import CircuitTask, MatrixTask
from domains.problems import task_problem

FOLDER = Path(__file__).with_name("pddl")


class PddlText(NamedTuple):
    domain: str
    problem: str


def task_text(task: MatrixTask | CircuitTask | PauliTask, **options: bool) -> PddlText:
    """Takes the options of `task_problem`."""
    writer = PDDLWriter(task_problem(task, **options))
    return PddlText(_tidy(writer.get_domain()), _tidy(writer.get_problem()))


def _tidy(text: str) -> str:
    """Breaks long effects, and sorts the constants, whose order would change from run to run."""
    text = re.sub(
        r"(?<=:constants)((?:\s+[^()\n]* - \w+)+)", lambda found: _sorted_constants(found[1]), text
    )
    # The `pddl` package cannot read an action that has no precondition.
    text = re.sub(r"(:parameters .*\n)(?= *:effect)", r"\1  :precondition (and)\n", text)
    text = re.sub(r"\s*(\((?:forall|increase) )", r"\n    \1", text)
    text = re.sub(r"(?m)^ {5,}", "    ", text)
    return re.sub(r"(?m) +$", "", text)


def _sorted_constants(text: str) -> str:
    groups = sorted(line.split(" - ")[::-1] for line in text.strip().splitlines())
    return "".join(
        f" {' '.join(sorted(names.split(), key=_by_number))} - {kind}" for kind, names in groups
    )


def _by_number(name: str) -> tuple[int, str]:
    return len(name), name


def domain_files() -> dict[str, str]:
    """By file name: each matrix domain, and the other domains of one small circuit."""
    files = {}
    for strips, metric, permute in product((False, True), Metric, (False, True)):
        task = MatrixTask(identity(2), permute=permute, metric=metric)
        name = f"cnot-{'strips-' * strips}{metric}{'-permuted' * permute}.pddl"
        files[name] = task_text(task, strips=strips).domain
    example = Circuit(2, (cnot(0, 1), gate("t", 1), cnot(0, 1), gate("h", 0)))
    files["circuit-example.pddl"] = task_text(CircuitTask(example)).domain
    files["pauli-example.pddl"] = task_text(PauliTask(network_of(example))).domain
    return files


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, content in domain_files().items():
        (FOLDER / name).write_text(content)
