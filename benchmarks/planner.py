"""The CPU time of `--engine planner` against another checkout's, where both prove the optimum."""

from pathlib import Path
from typing import Any

from benchmarks.commands import HERE, require_checkout, timed
from benchmarks.data import files


def rows(data: Path, release: Path, seconds: float) -> list[dict[str, Any]]:
    require_checkout(release)
    flags = ("--engine", "planner", "--scope", "slices", "--time-limit", str(seconds))
    table = []
    for path in files(data, "tpar/*"):
        ours = timed(HERE, path, *flags)
        if _proves(ours.report) and _proves((theirs := timed(release, path, *flags)).report):
            if ours.report["after"]["cnots"] != theirs.report["after"]["cnots"]:
                raise SystemExit(f"the checkouts prove different optima for {path.name}")
            table.append(_row(path.stem, ours.cpu_seconds, theirs.cpu_seconds))
    if not table:
        raise SystemExit(f"no circuit was proved by both checkouts in {seconds} s")
    totals = (sum(row[key] for row in table) for key in ("CPU seconds", "release's CPU seconds"))
    return [*table, _row("total", *totals)]


def _proves(report: dict[str, Any]) -> bool:
    """By the planner alone. An instant bound may also close a slice on which it ran out of time."""
    by_planner = ("Downward" in block["bound_by"] for block in report["blocks"] if block["after"])
    return report["optimal"] and all(by_planner)


def _row(name: str, ours: float, theirs: float) -> dict[str, Any]:
    return {
        "circuit": name,
        "CPU seconds": round(ours, 2),
        "release's CPU seconds": round(theirs, 2),
        "ratio": round(ours / theirs, 3),
    }
