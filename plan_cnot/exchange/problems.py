"""The problems of an export. `export` and `import` both derive them from the manifest."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from cnot_core.errors import InputError
from cnot_core.plan import CircuitPlan
from cnot_core.task import CircuitTask, MatrixTask
from plan_cnot.exchange.manifest import SUFFIXES, Manifest
from plan_cnot.formats.matrices import write_matrix
from plan_cnot.inputs import circuit_task, matrix_task
from problem_gen.slices import Slicing, cut_into_slices

if TYPE_CHECKING:
    from domains.pddl_text import PddlText

MOST_QUBITS = 256  # a problem has n² facts, and a planner grounds n³ effects


@dataclass(frozen=True)
class Exported:
    stem: str  # "problem-001"
    qubits: tuple[int, ...]  # the input's qubit for each of q0, q1, …
    task: MatrixTask | CircuitTask
    before: int | None  # the input's cost; None for a matrix


class Problems:
    def __init__(self, manifest: Manifest) -> None:
        self.manifest = manifest
        self.given, self.settings = manifest.given(), manifest.settings()
        self.slicing: Slicing | None = None
        self.items = [
            Exported(f"problem-{number:03}", *posed) for number, posed in enumerate(self._pose(), 1)
        ]
        widest = max((item.task.size for item in self.items), default=0)
        if widest > MOST_QUBITS:
            raise InputError(
                f"{manifest.name}: an exported problem may have {MOST_QUBITS} qubits, not {widest}"
            )

    def _pose(self) -> list[tuple[tuple[int, ...], MatrixTask | CircuitTask, int | None]]:
        if self.manifest.scope == "matrix":
            matrix, _ = matrix_task(self.given, self.settings)
            return [(tuple(range(matrix.size)), matrix, None)]
        task = circuit_task(self.given, self.settings)
        if self.manifest.scope == "whole":
            wires = tuple(range(task.size))
            return [(wires, task, CircuitPlan(task.circuit, wires).cost(task.metric))]
        self.slicing = cut_into_slices(task.circuit)
        posed = self.slicing.posed(task)
        return [(qubits, matrix, start.cost(task.metric)) for qubits, matrix, start in posed]

    def entry(self, item: Exported) -> dict[str, Any]:
        """Its line of the manifest."""
        entry: dict[str, Any] = {
            "file": item.stem + SUFFIXES[self.manifest.format],
            "qubits": list(item.qubits),
            "variant": str(item.task.variant),
            "before": item.before,
        }
        if isinstance(item.task, MatrixTask):
            entry["matrix"] = write_matrix(item.task.rows).split()
        return entry

    def pddl(self, task: MatrixTask | CircuitTask) -> "PddlText":
        """All problems of one export have the same domain, even if only some may permute."""
        from domains.pddl_text import task_text

        is_strips = self.manifest.format == "strips"
        return task_text(task, strips=is_strips, can_match=self.manifest.permute)
