"""The folder of `--proof`.

Files are named after their content, and the index is replaced last. So whenever a run ends, the
index that is there is whole, and so is every file that it names.
"""

import hashlib
import json
import os
from pathlib import Path
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from cnot_core.errors import InputError
from plan_cnot.formats.documents import parse_document
from plan_cnot.formats.files import PathLike, read_text, write_atomically

INDEX = "index.json"
FORMAT, FORMAT_VERSION = "plan-cnot proofs", 1
FILES = "formula", "refutation"  # the fields that name one
_OurName = Annotated[str, Meta(pattern=r"\A[0-9a-f]{16}\.(cnf|drat)\Z")]


class _Proof(Struct):
    formula: _OurName | None
    refutation: _OurName | None


class _Index(Struct):
    format: Literal["plan-cnot proofs"]
    proved: list[_Proof]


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
        for name in self._earlier:
            if (file := self.path / name).is_symlink() or (file.exists() and _name(file) != name):
                raise InputError(f"{file} has been changed: move it, or name a new folder")

    def _earlier_files(self) -> set[str]:
        index = self.path / INDEX
        if not os.path.lexists(index):
            return set()
        try:
            found = parse_document(read_text(index), _Index, format_version=FORMAT_VERSION)
        except InputError:
            message = f"{index} is there already, and is no index of proofs: name a new folder"
            raise InputError(message) from None
        return {name for one in found.proved for name in (one.formula, one.refutation) if name}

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
        name, content = _name(source), source.read_bytes()
        if not os.path.lexists(file := self.path / name):
            write_atomically(file, content)
        elif file.read_bytes() != content:
            raise InputError(f"{file} is there already, with other content: name a new folder")
        return name


def _name(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()[:16] + file.suffix


def _text(index: dict[str, Any]) -> str:
    """One field, or one block, to a line."""

    def spelled(value: Any) -> str:
        if not (value and isinstance(value, list)):
            return json.dumps(value)
        return "[" + ",".join(f"\n    {json.dumps(entry)}" for entry in value) + "\n  ]"

    return (
        "{" + ",".join(f'\n  "{key}": {spelled(value)}' for key, value in index.items()) + "\n}\n"
    )
