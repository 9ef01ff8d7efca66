"""Finding and checking what outside solvers have left beside a problem."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cnot_core.errors import InputError
from cnot_core.plan import CircuitPlan, Plan
from cnot_core.task import MatrixTask
from domains.placings import Placings
from domains.steps import matrix_plan
from plan_cnot.exchange.ipc import parse_plan
from plan_cnot.exchange.problems import Exported, Problems
from plan_cnot.formats.files import naming, read_text

# Anytime planners number their plans: problem-001.plan.1, problem-001.plan.2, …
_ANSWER = re.compile(r"(problem-\d+)(?:\.pddl|\.cnf|\.qdimacs)?\.plan(?:\.\d+)?")


@dataclass(frozen=True)
class Answer:
    plan: Any  # a Plan, a CircuitPlan for a whole circuit, or None
    source: str  # the file's name, or why there is no plan


class Answers:
    def __init__(self, folder: Path, problems: Problems) -> None:
        self.problems = problems
        self.warnings: list[str] = []
        self._paths: dict[str, list[Path]] = defaultdict(list)
        for path in sorted(folder.iterdir()):
            if found := _ANSWER.fullmatch(path.name.lower()):
                self._paths[found[1]].append(path)
        stems = {item.stem for item in problems.items}
        for stem in sorted(self._paths.keys() - stems):
            self.warnings.append(f"{self._paths[stem][0]} belongs to no problem of this export")

    def best(self, item: Exported, entry: dict[str, Any]) -> Answer:
        """The best right plan. A wrong one is an error, unless a right one stands beside it."""
        right, faults = [], []
        reason = f"there is no {item.stem}.plan"
        for path in self._paths[item.stem]:
            try:
                text = read_text(path)
                with naming(str(path)):
                    plan = self._read(item, entry, text) if text.strip() else None
            except InputError as fault:
                faults.append(fault)
                continue
            if plan is not None:
                right.append(Answer(plan, path.name))
            else:
                reason = f"{path.name} {'says unsatisfiable' if text.strip() else 'is empty'}"
        if faults and not right:
            raise faults[0]
        self.warnings += [f"{fault}; another plan is used" for fault in faults]
        metric = item.task.metric
        return min(right, key=lambda answer: answer.plan.key(metric), default=Answer(None, reason))

    def _read(self, item: Exported, entry: dict[str, Any], text: str) -> Plan | CircuitPlan | None:
        task = item.task
        if self.problems.manifest.is_formula:
            from sat_bridge.exchange import read_answer

            assert isinstance(task, MatrixTask)
            return read_answer(task, entry.get("variables", {}), text)
        from plan_cnot.exchange.validation import validate

        lines = parse_plan(text)
        validate(*self.problems.pddl(task), lines)
        steps = [line.step for line in lines]
        return (
            matrix_plan(task, steps) if isinstance(task, MatrixTask) else Placings(task).plan(steps)
        )
