"""The paper's two experiments, slice by slice, with each engine and by each metric."""

import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import plan_cnot
from benchmarks.data import MELBOURNE, files, published

COLUMNS = {"S": ("tpar", None), "W": ("tpar", None), "S+R": ("tpar-melbourne", MELBOURNE)}
ENGINES = ("auto", "planner", "sat", "qbf")
METRICS = ("count", "depth")


class Experiment(NamedTuple):
    data: Path
    seconds: float  # for each circuit
    engines: tuple[str, ...] = ENGINES
    metrics: tuple[str, ...] = METRICS
    at_once: int = 1  # runs, each on one core


class _Run(NamedTuple):
    before: plan_cnot.Measures
    after: plan_cnot.Measures
    optimal: bool
    seconds: float


def rows(experiment: Experiment) -> list[dict[str, object]]:
    """The totals of each column of the tables."""
    data, _, engines, metrics, _ = experiment
    done, table = _all_runs(experiment), []
    for metric, variant, engine in product(metrics, COLUMNS, engines):
        paths = _circuits(data, variant)
        runs = [done[path, variant, metric, engine] for path in paths]
        figures = [published(data, path, variant) or 0 for path in paths]
        table.append(
            {
                "run": f"{variant} by {metric}, {engine}",
                "CNOTs": sum(run.after.cnots for run in runs),
                "the paper's CNOTs": sum(figures) if metric == "count" else None,
                "CNOT depth": sum(run.after.cnot_depth for run in runs),
                "CNOT depth before": sum(run.before.cnot_depth for run in runs),
                "circuits proved": sum(run.optimal for run in runs),
                "seconds": round(sum(run.seconds for run in runs), 1),
            }
        )
    return table


def tables(experiment: Experiment) -> list[dict[str, object]]:
    """A row for each circuit, as in the paper. The runs are those of `rows`, and are made once."""
    data, _, engines, metrics, _ = experiment
    done, table = _all_runs(experiment), []
    for metric, variant in product(metrics, COLUMNS):
        field = "cnots" if metric == "count" else "cnot_depth"
        for path in _circuits(data, variant):
            runs = {engine: done[path, variant, metric, engine] for engine in engines}
            row = {
                "run": f"{path.stem}, {variant} by {metric}",
                "input": getattr(runs[engines[0]].before, field),
                "the paper": published(data, path, variant) if metric == "count" else None,
            }
            for engine, run in runs.items():
                row[engine] = getattr(run.after, field)
                row[f"{engine}: seconds to prove"] = round(run.seconds, 1) if run.optimal else None
            table.append(row)
    return table


def _circuits(data: Path, variant: str) -> list[Path]:
    return files(data, f"{COLUMNS[variant][0]}/*.qasm")


@cache
def _all_runs(experiment: Experiment) -> dict[tuple[Path, str, str, str], _Run]:
    data, seconds, engines, metrics, at_once = experiment
    cases = [
        (path, variant, metric, engine)
        for metric, variant, engine in product(metrics, COLUMNS, engines)
        for path in _circuits(data, variant)
    ]
    with ProcessPoolExecutor(at_once, get_context("spawn")) as pool:
        runs = {case: pool.submit(_run, data, *case, seconds) for case in cases}
    return {case: run.result() for case, run in runs.items()}


def _run(data: Path, path: Path, variant: str, metric: str, engine: str, seconds: float) -> _Run:
    coupling, began = COLUMNS[variant][1], time.perf_counter()
    result = plan_cnot.optimize(
        path,
        scope="slices",
        engine=engine,
        metric=metric,
        permute=variant == "W",
        coupling=coupling and data / coupling,
        time_limit=seconds,
        jobs=1,
    )
    return _Run(result.before, result.after, result.optimal, time.perf_counter() - began)
