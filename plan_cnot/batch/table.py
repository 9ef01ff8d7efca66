"""Rows as CSV that is safe to open in a spreadsheet."""

import csv
import io
import os
from collections.abc import Iterable, Sequence
from typing import Any

from plan_cnot.formats.files import PathLike, printable

Row = dict[str, Any]


def csv_bytes(columns: Sequence[str], rows: Iterable[Row]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows([_cell(row[column]) for column in columns] for row in rows)
    return printable(text.getvalue()).encode()


def is_table(path: PathLike, columns: Sequence[str]) -> bool:
    """Whether `csv_bytes` began that file, with these columns first."""
    heading = ",".join(columns).encode()
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as stream:
        return stream.read(len(heading)) == heading


def _cell(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    is_risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_risky else value
