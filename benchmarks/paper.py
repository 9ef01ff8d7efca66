"""The paper's two experiments, slice by slice, with each engine and by each metric."""

import time
from pathlib import Path

import plan_cnot
from benchmarks.data import MELBOURNE, files, published

COLUMNS = {"S": ("tpar", None), "W": ("tpar", None), "S+R": ("tpar-melbourne", MELBOURNE)}
ENGINES = ("auto", "planner", "sat", "qbf")


def rows(data: Path, seconds: float) -> list[dict[str, object]]:
    return [
        _row(data, variant, metric, engine, seconds)
        for metric in ("count", "depth")
        for variant in COLUMNS
        for engine in ENGINES
    ]


def _row(data: Path, variant: str, metric: str, engine: str, seconds: float) -> dict[str, object]:
    folder, coupling = COLUMNS[variant]
    paths = files(data, f"{folder}/*.qasm")
    began = time.perf_counter()
    results = [
        plan_cnot.optimize(
            path,
            scope="slices",
            engine=engine,
            metric=metric,
            permute=variant == "W",
            coupling=coupling and data / coupling,
            time_limit=seconds,
        )
        for path in paths
    ]
    figures = [published(data, path, variant) or 0 for path in paths]
    return {
        "run": f"{variant} by {metric}, {engine}",
        "CNOTs": sum(result.after.cnots for result in results),
        "the paper's CNOTs": sum(figures) if metric == "count" else None,
        "CNOT depth": sum(result.after.cnot_depth for result in results),
        "CNOT depth before": sum(result.before.cnot_depth for result in results if result.before),
        "circuits proved": sum(result.optimal for result in results),
        "seconds": round(time.perf_counter() - began, 1),
    }
