"""Writing a circuit's or a matrix's problems for outside solvers."""

import os
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from numbers import Integral
from pathlib import Path
from typing import Any, Literal

from cnot_core.circuit.operations import Circuit
from cnot_core.cost import Metric
from cnot_core.errors import InputError
from cnot_core.task import MatrixTask
from plan_cnot.delivery import as_text
from plan_cnot.exchange.folders import write_folder
from plan_cnot.exchange.manifest import FILE_NAME, SUFFIXES, Manifest
from plan_cnot.exchange.problems import Exported, Problems
from plan_cnot.formats.files import PathLike
from plan_cnot.formats.matrices import write_matrix
from plan_cnot.inputs import Input, circuit_task, load_matrix_or_circuit, matrix_task
from plan_cnot.settings import Settings

MOST_STEPS = 10_000


def export_problems(
    source: Any,
    folder: PathLike,
    *,
    format: Literal["pddl", "strips", "dimacs", "qdimacs"] = "pddl",
    horizon: int | None = None,
    scope: Literal["slices", "whole"] = "slices",
    permute: bool = False,
    metric: Literal["count", "depth"] = "count",
    coupling: Any = None,
    directed: bool = False,
    expand: bool = False,
) -> list[Path]:
    """Writes a manifest and one problem for each slice of a circuit, or for a matrix.

    `source` is anything that `optimize` or `synthesize` takes, and the last six options are
    theirs. A formula asks for a plan of cost at most `horizon`; by default, one less than its
    slice's. No file in `folder` is ever replaced. Returns the problems' paths.
    """
    settings = Settings.among(locals())
    manifest = _manifest(load_matrix_or_circuit(source), settings, format)
    _check_options(manifest, horizon)
    problems = Problems(manifest)
    write_folder(folder, _files(problems, horizon))
    return [Path(folder, item.stem + SUFFIXES[format]) for item in problems.items]


def _manifest(given: Input, settings: Settings, format: str) -> Manifest:
    # The task is made from the user's own input first, so that errors name its lines.
    if isinstance(given.content, Circuit):
        task = circuit_task(given, settings)
        scope, text = settings.scope or "slices", as_text(given.content)
    else:
        task = matrix_task(given, settings)[0]  # type: ignore[assignment]
        scope, text = "matrix", write_matrix(given.content)
    return Manifest(
        format=format,
        scope=scope,
        name=os.path.basename(given.name),
        input=text,
        permute=bool(settings.permute),
        metric=settings.metric,
        expand=bool(settings.expand),
        wires=task.size,
        arcs=sorted(map(list, task.coupling.arcs)) if task.coupling else None,
    )


def _check_options(manifest: Manifest, horizon: int | None) -> None:
    if manifest.format not in SUFFIXES:
        raise InputError(f"--format must be one of {', '.join(SUFFIXES)}, not {manifest.format!r}")
    if manifest.scope == "whole" and manifest.format != "pddl":
        raise InputError(f"--scope whole has no --format {manifest.format}: only pddl")
    if horizon is None:
        if manifest.is_formula and manifest.scope == "matrix":
            raise InputError("a formula for a matrix needs --horizon, the greatest cost allowed")
    elif not manifest.is_formula:
        raise InputError("--horizon has no use without --format dimacs or qdimacs")
    elif not (isinstance(horizon, Integral) and 0 <= horizon <= MOST_STEPS):
        raise InputError(f"--horizon must be a whole number from 0 to {MOST_STEPS:,}")


def _files(problems: Problems, horizon: int | None) -> Iterator[tuple[str, str]]:
    manifest, pddl = problems.manifest, lru_cache(maxsize=256)(problems.pddl)
    entries = [problems.entry(item) for item in problems.items]
    if not manifest.is_formula:
        yield "domain.pddl", pddl(_any_task(problems)).domain
    for item, entry in zip(problems.items, entries, strict=True):
        if manifest.is_formula:
            text, facts = _formula(item, horizon, quantified=manifest.format == "qdimacs")
            entry.update(facts)
        else:
            text = pddl(item.task).problem
        yield entry["file"], text
    yield FILE_NAME, replace(manifest, problems=entries).text()


def _any_task(problems: Problems) -> Any:
    """A circuit with no CNOT has no problems, but its folder still gets the domain."""
    blank = MatrixTask((1, 2), metric=Metric(problems.manifest.metric))
    return problems.items[0].task if problems.items else blank


def _formula(item: Exported, horizon: int | None, *, quantified: bool) -> tuple[str, dict]:
    from sat_bridge.exchange import write_formula

    assert isinstance(item.task, MatrixTask)
    steps = (item.before or 1) - 1 if horizon is None else int(horizon)
    text, variables = write_formula(item.task, steps, quantified=quantified)
    return text, {"horizon": steps, "variables": variables}
