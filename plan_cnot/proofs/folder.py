"""The folder of `--proof`.

Files are named after their content, and the index is replaced last. So whenever a run ends, the
index that is there is whole, and so is every file that it names.
"""

import hashlib
import json
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from cnot_core.errors import InputError
from plan_cnot.formats.files import PathLike, write_atomically

INDEX = "index.json"
FORMAT, FORMAT_VERSION = "plan-cnot proofs", 1
FILES = "formula", "refutation"  # the fields that name one
_OUR_NAME = re.compile(r"[0-9a-f]{16}\.(cnf|drat)")


class ProofFolder:
    """Raises InputError at once if it could not be written, so that no search is lost."""

    def __init__(self, path: PathLike) -> None:
        if not isinstance(path, str | os.PathLike) or os.fspath(path) in ("", "-"):
            raise InputError("--proof needs the name of a folder")
        self.path = Path(path)
        nearest = next(at for at in (self.path, *self.path.parents) if os.path.lexists(at))
        if not (nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)):
            raise InputError(f"{nearest}: this is not a folder that can be written to")
        self._earlier = self._earlier_files()

    def _earlier_files(self) -> set[str]:
        index = self.path / INDEX
        if not os.path.lexists(index):
            return set()
        with suppress(OSError, ValueError, LookupError, TypeError):
            found = json.loads(index.read_bytes())
            if (found["format"], found["format_version"]) == (FORMAT, FORMAT_VERSION):
                names = (entry[field] for entry in found["proved"] for field in FILES)
                return set(filter(_OUR_NAME.fullmatch, filter(None, names)))
        raise InputError(f"{index} is there already, and is no index of proofs: name a new folder")

    def write(self, facts: dict[str, Any]) -> None:
        """Each entry under "proved" holds the paths of its files, which are copied here."""
        names: dict[Path | None, str | None] = {None: None}
        try:
            self.path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{self.path}: cannot write it: {error.strerror}") from None
        try:
            for entry in facts["proved"]:
                for field in FILES:
                    if (source := entry[field]) not in names:
                        names[source] = self._copied(source)
                    entry[field] = names[source]
            index = {"format": FORMAT, "format_version": FORMAT_VERSION, **facts}
            write_atomically(self.path / INDEX, _text(index))
        finally:
            for name in {*self._earlier, *filter(None, names.values())} - self._earlier_files():
                (self.path / name).unlink(missing_ok=True)

    def _copied(self, source: Path) -> str:
        content = source.read_bytes()
        name = hashlib.sha256(content).hexdigest()[:16] + source.suffix
        write_atomically(self.path / name, content)
        return name


def _text(index: dict[str, Any]) -> str:
    """One field, or one block, to a line."""

    def spelled(value: Any) -> str:
        if not (value and isinstance(value, list)):
            return json.dumps(value)
        return "[" + ",".join(f"\n    {json.dumps(entry)}" for entry in value) + "\n  ]"

    return (
        "{" + ",".join(f'\n  "{key}": {spelled(value)}' for key, value in index.items()) + "\n}\n"
    )
