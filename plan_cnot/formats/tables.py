"""Rows of cells from the text that programs, spreadsheets and people write."""

import json
import re
from collections.abc import Iterator
from typing import Any

from cnot_core.errors import InputError

# A spreadsheet's error values look like comments, but are damaged cells.
_COMMENT = re.compile(r"(?:#(?!DIV/0|N/A|REF!|VALUE!|NAME\?|NUM!)|//|%|```).*")
_COMMENT_LINE = re.compile(rf"^[ \t]*+{_COMMENT.pattern}", re.MULTILINE)
_CELL = re.compile(r"[^\s,;|\"'\[\](){}]+")
_ROW_BREAK = re.compile(r"[\])}][\s,]*+[\[({]")
_NUMPY_WRAPPING = re.compile(r"\A(\s*+)(?:\w++\s*+=\s*+)?(?:(?:np\.)?array(?=\())?|dtype=\w+")


def table_rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """(line number, cells) for each line, or bracketed group, that has any."""
    text = _NUMPY_WRAPPING.sub(r"\1", text)
    if "[" in text:  # as in MATLAB
        text = text.replace(";", "][")
    for number, line in enumerate(text.split("\n"), 1):
        for row in _ROW_BREAK.split(_COMMENT.sub("", line)):
            if cells := _CELL.findall(row):
                yield number, cells


def whole_number(cell: object) -> int | None:
    """From 3, 3.0, "3" or "3e+00"."""
    try:
        value = float(str(cell))
    except ValueError:
        return None
    return int(value) if value.is_integer() else None


def json_document(text: str, keys: tuple[str, ...]) -> Any:
    """The JSON list that `text` is, or holds under one of `keys`; None if it is not JSON."""
    text = _COMMENT_LINE.sub("", text)
    opening = text.lstrip()[:1]
    if opening not in ("[", "{"):
        return None
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        if re.match(r'\s*\{\s*["\']', text):
            raise InputError(f"not valid JSON: {error}") from None
        return None  # perhaps as Python or NumPy prints it
    if not isinstance(document, dict):
        return document
    for key in keys:
        if key in document:
            return document[key]
    raise InputError(f"the JSON object has no key {' or '.join(map(repr, keys))}")
