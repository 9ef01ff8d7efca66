"""How many tasks each engine solved, in each variant."""

from collections import Counter
from collections.abc import Iterator

from cnot_core.task import Variant
from plan_cnot.batch.table import Row

_SUMMED = ("cost", "cpu_seconds", "expansions")
COVERAGE_COLUMNS = ("variant", "engine", "tasks", "solved", "proved", "solved_by_all", *_SUMMED)


def coverage(rows: list[Row]) -> list[Row]:
    """A line for each variant and engine, and for "all" variants if there are several.

    Sums are over the tasks that every engine solved, since no others can be compared.
    """
    groups = {str(v): own for v in Variant if (own := [r for r in rows if r["variant"] == v])}
    if len(groups) > 1:
        groups["all"] = rows
    return [line for variant, own in groups.items() for line in _lines(variant, own)]


def _lines(variant: str, rows: list[Row]) -> Iterator[Row]:
    def task(row: Row) -> tuple[str, int]:
        return row["input"], row["slice"] or 0  # a trial that failed as a whole has no slice

    engines = dict.fromkeys(row["engine"] for row in rows)
    solvers = Counter(task(row) for row in rows if row["solved"])
    for engine in engines:
        solved = [row for row in rows if row["engine"] == engine and row["solved"]]
        proved = sum(row["status"] == "optimal" for row in solved)
        common = [row for row in solved if solvers[task(row)] == len(engines)]
        columns = ([row[key] for row in common] for key in _SUMMED)
        sums = (round(sum(cells), 4) if cells and None not in cells else None for cells in columns)
        line = variant, engine, len(set(map(task, rows))), len(solved), proved, len(common), *sums
        yield dict(zip(COVERAGE_COLUMNS, line, strict=True))
