"""From an export folder with solvers' answers in it to a verified circuit."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from cnot_core.bound import NO_BOUND
from cnot_core.budget import Budget
from cnot_core.errors import InputError, NoPlanError
from cnot_core.plan import Block, CircuitPlan
from cnot_core.task import CircuitTask, MatrixTask
from plan_cnot.exchange.answers import Answer, Answers
from plan_cnot.exchange.manifest import manifest_path, read_manifest
from plan_cnot.exchange.problems import Exported, Problems
from plan_cnot.formats.files import PathLike, naming
from plan_cnot.inputs import Input
from plan_cnot.jobs import Candidate, CircuitJob, Job, MatrixJob
from plan_cnot.pipeline import run
from plan_cnot.record import Record
from plan_cnot.result import Result
from plan_cnot.session import Session
from plan_cnot.settings import Settings
from planning.bounds import lower_bound
from problem_gen.selection import chosen
from problem_gen.slices import Replacement, Slicing

Answered = list[tuple[Exported, Answer]]


def import_plans(folder: PathLike) -> Result:
    """The circuit that the plans in a folder written by `export_problems` make.

    A slice with no plan, or with a worse one, stays as it was. Raises InputError, naming the file
    and the step, for a wrong plan, and NoPlanError for a matrix that has no plan.
    """
    record = imported(folder, ImportSession())
    for warning in record.warnings:
        warnings.warn(warning, RuntimeWarning, stacklevel=2)
    return Result._of(record)


class ImportSession(Session):
    """Nothing is searched, so no kernel is compiled."""

    @contextmanager
    def searching(self, settings: Settings, reserve: float) -> Iterator[Budget]:
        yield Budget()


def imported(folder: PathLike, session: ImportSession) -> Record:
    path = manifest_path(folder)
    problems = _problems(path)
    answers = Answers(path.parent, problems)
    entries = zip(problems.items, problems.manifest.problems, strict=True)
    answered = [(item, answers.best(item, entry)) for item, entry in entries]
    missing = [answer.source for _, answer in answered if answer.plan is None]
    job: Callable[[Input, Settings], Job]
    if problems.manifest.scope != "matrix":
        job = partial(_ImportedCircuit, answered, problems.slicing)
    elif missing:
        raise NoPlanError(f"{path.parent}: {missing[0]}, so there is no circuit")
    else:
        job = partial(_ImportedMatrix, *answered[0])
    record = run(job, problems.given, problems.settings, session)
    if missing:
        answers.warnings.append(
            f"{len(missing)} of {len(answered)} problems have no plan and keep their CNOTs "
            f"({'; '.join(missing[:2])}{'; …' * (len(missing) > 2)})"
        )
    return replace(record, warnings=(*answers.warnings, *record.warnings))


def _problems(path: Path) -> Problems:
    manifest = read_manifest(path)
    with naming(str(path)):
        problems = Problems(manifest)
        if len(problems.items) != len(manifest.problems) or not all(
            isinstance(entry, dict) and problems.entry(item).items() <= entry.items()
            for item, entry in zip(problems.items, manifest.problems, strict=True)
        ):
            raise InputError("its problems are not those of its input: export again")
    return problems


class _ImportedMatrix(MatrixJob):
    def __init__(self, item: Exported, answer: Answer, given: Input, settings: Settings) -> None:
        super().__init__(given, settings)
        self.item, self.answer = item, answer

    def plan(self, budget: Budget) -> Candidate:
        plan, block = self.answer.plan, _block(self.item, self.answer, is_used=True)
        return Candidate(self._as_circuit(plan), self.item.qubits, plan.layout, [block])


class _ImportedCircuit(CircuitJob):
    def __init__(
        self, answered: Answered, slicing: Slicing | None, given: Input, settings: Settings
    ) -> None:
        super().__init__(given, settings)
        self.answered, self.slicing = answered, slicing

    def plan(self, budget: Budget) -> Candidate:
        wires = tuple(range(self.task.size))
        if self.slicing is None:
            ((_, answer),) = self.answered
            plan, metric = CircuitPlan(self.task.circuit, wires), self.task.metric
            used = [answer.plan is not None and answer.plan.key(metric) <= plan.key(metric)]
            plan = answer.plan if used[0] else plan
        else:
            picks = _picks(self.slicing, self.task, self.answered)
            plan, used = self.slicing.rebuilt(picks), [pick is not None for pick in picks]
        blocks = [_block(*pair, is_used) for pair, is_used in zip(self.answered, used, strict=True)]
        return Candidate(plan.circuit, wires, plan.layout, blocks)


def _picks(slicing: Slicing, task: CircuitTask, answered: Answered) -> list[Replacement | None]:
    """None keeps a slice as it is written. By depth, the whole circuit's depth decides."""
    old = [Replacement(posed.qubits, posed.start) for posed in slicing.posed(task)]
    given = [answer.plan and Replacement(item.qubits, answer.plan) for item, answer in answered]
    new = [offer or own for offer, own in zip(given, old, strict=True)]
    picks = chosen(task, slicing, old, new)
    return [pick if pick == offer else None for pick, offer in zip(picks, given, strict=True)]


def _block(item: Exported, answer: Answer, is_used: bool) -> Block:
    """A solver's claim of optimality cannot be checked, so the bound is our own."""
    bound = lower_bound(item.task) if isinstance(item.task, MatrixTask) else NO_BOUND
    if is_used:
        after, found_by = answer.plan.cost(item.task.metric), answer.source
    else:
        why = f"{answer.source} is no better" if answer.plan else answer.source
        after, found_by = item.before, f"the input: {why}"
    return Block(
        item.qubits, item.before, after, bound.value, "import", 0.0, found_by, bound.reason
    )
