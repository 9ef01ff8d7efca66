"""Running the engines on the same slices, and holding their answers against each other."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

from cnot_core.budget import all_cores
from cnot_core.errors import EngineError, InputError, PlanCnotError
from plan_cnot.batch.dispatch import Work, perform_all, portable
from plan_cnot.batch.sources import Paths, find_sources, self_contained
from plan_cnot.batch.table import Row, csv_bytes
from plan_cnot.compare.plot import plot_bytes, plot_format
from plan_cnot.compare.trial import run_trial, slices_of
from plan_cnot.formats.files import PathLike, write_atomically
from plan_cnot.portfolio.registry import ENGINES, SINGLE_ENGINES, SOLVER_OPTIONS
from plan_cnot.settings import Settings

COLUMNS = (
    *("input", "slice", "qubits", "before", "engine", "status", "cost", "lower_bound"),
    *("seconds", "peak_mb", "variables", "clauses", "message"),
)
_DEFAULT_SECONDS = 60.0


def compare_engines(
    inputs: Paths,
    engines: Sequence[str] = SINGLE_ENGINES,
    *,
    csv: PathLike | None = None,
    plot: PathLike | None = None,
    scheduler: str | None = None,
    on_trial: Callable[[list[Row]], None] | None = None,
    **options: Any,
) -> list[Row]:
    """Gives a row for each input, engine and slice. Each engine works on one core.

    Args:
        inputs: files and folders.
        engines: their names.
        csv: a file for the rows.
        plot: a PNG, SVG or PDF file for a plot of them.
        scheduler: the address of a Dask scheduler, whose workers then do the work.
        on_trial: called with the rows of one engine on one input as soon as they are known.
        options: those of `synthesize` but `engine` and `route`. The limits hold for each slice.

    Raises EngineError, after writing the files, if one engine beats what another has proved.
    """
    ending = plot_format(plot) if plot else ""
    sources = find_sources(inputs, ignored=[csv, plot, options.get("coupling")])
    if lost := {os.path.realpath(p) for p in (csv, plot) if p} & {
        *map(os.path.realpath, sources.values())
    }:
        raise InputError(f"{min(lost)}: this input would be overwritten")
    settings = [portable(each, scheduler) for each in _settings(engines, options)]
    contents = {name: self_contained(path) for name, path in sources.items()}
    for name, content in contents.items():
        slices_of(name, content, settings[0])  # a bad file is refused before hours are spent
    works = [
        Work(run_trial, name, content, each, alone=True)
        for name, content in contents.items()
        for each in settings
    ]
    trials: dict[tuple[str, str], list[Row]] = {(w.name, w.settings.engine): [] for w in works}
    try:
        _run(works, scheduler, trials, on_trial)
    finally:  # an interrupt keeps the trials that have ended
        rows = [row for trial in trials.values() for row in trial]
        if csv:
            write_atomically(csv, csv_bytes(COLUMNS, rows))
    if plot:
        write_atomically(plot, plot_bytes(rows, ending))
    require_agreement(rows)
    return rows


def _settings(engines: Sequence[str], options: dict[str, Any]) -> Iterable[Settings]:
    names = list(dict.fromkeys(engines.split(",") if isinstance(engines, str) else engines))
    if not names:
        raise InputError("name at least one engine")
    # Settings refuses a name that is not an engine's.
    takes = {name: ENGINES[Settings(engine=name).engine].solver_options for name in names}
    for option in SOLVER_OPTIONS:
        if options.get(option) and not any(option in taken for taken in takes.values()):
            raise InputError(f"--{option.replace('_', '-')} has no use with these engines")
    for engine, taken in takes.items():
        own = {k: value for k, value in options.items() if k in taken or k not in SOLVER_OPTIONS}
        settings = Settings(engine=engine, scope="slices", **own)
        yield replace(settings, time_limit=settings.time_limit or _DEFAULT_SECONDS)


def _run(
    works: list[Work],
    scheduler: str | None,
    trials: dict[tuple[str, str], list[Row]],
    on_trial: Callable[[list[Row]], None] | None,
) -> None:
    with closing(perform_all(works, works[0].settings.jobs or all_cores(), scheduler)) as done:
        for work, call in done:
            shared = dict.fromkeys(COLUMNS) | {"input": work.name, "engine": work.settings.engine}
            if isinstance(call, PlanCnotError):
                rows = [shared | {"status": "failed", "message": str(call)}]
            else:
                rows = [shared | row | {"peak_mb": round(call.peak_mb)} for row in call.value]
            trials[work.name, work.settings.engine] = rows
            if on_trial and rows:
                on_trial(rows)


def require_agreement(rows: Iterable[Row]) -> None:
    """No verified plan may cost less than a bound that was proved for the same slice."""
    by_slice = defaultdict(list)
    for row in rows:
        by_slice[row["input"], row["slice"]].append(row)
    for (name, number), rivals in by_slice.items():
        prover = max(rivals, key=lambda row: row["lower_bound"] or 0)
        for row in rivals:
            if row["cost"] is not None and row["cost"] < (prover["lower_bound"] or 0):
                raise EngineError(
                    f"{name}, slice {number}: {prover['engine']} proved at least "
                    f"{prover['lower_bound']}, but {row['engine']} found {row['cost']}"
                )
