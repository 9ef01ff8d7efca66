"""The data folder that benchmarks read. docs/benchmarks.md says where its files come from."""

import csv
from functools import cache
from pathlib import Path

MELBOURNE = "couplings/melbourne-14.json"


def files(data: Path, pattern: str) -> list[Path]:
    found = sorted(data.absolute().glob(pattern))
    if not found:
        raise SystemExit(f"no file matches {data / pattern}")
    return found


def published(data: Path, path: Path, variant: str) -> int | None:
    """The best published CNOT count for a file."""
    return _published(data).get((f"{path.parent.name}/{path.name}", variant))


@cache
def _published(data: Path) -> dict[tuple[str, str], int]:
    with (data / "published.csv").open() as table:
        return {(row["file"], row["variant"]): int(row["cnots"]) for row in csv.DictReader(table)}
