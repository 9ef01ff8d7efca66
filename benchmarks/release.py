"""This checkout against another: the same seeded commands, with no time limit, taken in turns."""

from pathlib import Path
from typing import Any

from benchmarks.commands import HERE, require_checkout, timed
from benchmarks.data import files

PATTERNS = ("tpar/*", "random/gl08*", "random/gl16*", "random/gl24*")


def rows(data: Path, release: Path) -> list[dict[str, Any]]:
    require_checkout(release)
    paths = [path for pattern in PATTERNS for path in files(data, pattern)]
    checkouts = [("", HERE), ("release's ", release)]
    for _, checkout in checkouts:
        _run(checkout, paths[0])  # compiles its kernels
    table = []
    for number, path in enumerate(paths):
        # Neither always runs second, on a machine that the other has warmed.
        turns = checkouts[:: -1 if number % 2 else 1]
        figures = {owner: _run(checkout, path) for owner, checkout in turns}
        cells = {owner + key: figures[owner][key] for key in figures[""] for owner, _ in checkouts}
        table.append({"input": path.stem, **cells})
    return table


def _run(checkout: Path, path: Path) -> dict[str, float]:
    report, seconds, cpu_seconds = timed(checkout, path)
    return {"CNOTs": report["after"]["cnots"], "seconds": seconds, "CPU seconds": cpu_seconds}
