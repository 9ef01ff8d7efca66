"""What an output folder remembers, so that a command can resume: receipts for work done.

A receipt also claims the files of its work. It is begun before them and finished after them, with
their digests. No other file in the folder is ever replaced.
"""

import fcntl
import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from msgspec import Struct

from cnot_core.errors import InputError
from plan_cnot.batch.table import Row, is_table
from plan_cnot.formats.devices.files import device_text
from plan_cnot.formats.documents import parse_document
from plan_cnot.formats.files import read_text, write_atomically
from plan_cnot.run.settings import OPTIONS, CompileSettings, Settings

STATE_VERSION = 1
_TABLES = "\0"  # the name of their receipt, which no input has


class Receipt(Struct):
    version: int = STATE_VERSION
    key: str | None = None  # the fingerprint of the work
    outputs: list[str | None] = []  # digests
    row: Row | None = None  # of a batch
    rows: list[Row] | None = None  # of a comparison


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _digest_of(path: Path) -> str | None:
    return digest(path.read_bytes()) if os.path.isfile(path) else None


def fingerprint(content: bytes, settings: Settings) -> str:
    """Of all that decides a result. The settings must hold their coupling graph itself."""
    options = settings.stored()
    del options["jobs"]
    options["time_limit"] = settings.time_limit and float(settings.time_limit)
    if settings.effort == "normal" and settings.time_limit is None:
        options["effort"] = None  # which then means the same
    if device := settings.device:
        options["coupling"] = device_text(device)
    elif coupling := settings.coupling:
        options["coupling"] = coupling.size, sorted(coupling.arcs)
    # Those at their default are left out, so that a new option does not void old receipts.
    defaults = {name: one.default for name, one in OPTIONS.items()}
    defaults["metric"] = type(settings).metric
    given = {name: value for name, value in options.items() if value != defaults[name]}
    if isinstance(settings, CompileSettings):
        given["compile"] = True
    return digest(json.dumps(given, sort_keys=True, default=int).encode() + content)


class StateFolder:
    def __init__(self, path: Path) -> None:
        self.path, self._state = path, path / ".plan-cnot"

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Keeps other batches out; the system drops the lock however we end."""
        try:
            self._state.mkdir(parents=True, exist_ok=True)
            lock = (self._state / "lock").open("a")
        except OSError as error:
            raise InputError(f"{self.path}: cannot write there: {error.strerror}") from error
        with lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"{self.path}: another batch is writing there") from None
            except OSError:
                pass  # some clusters' file systems have no locks
            for draft in self.path.rglob(f".{'[0-9a-f]' * 16}.part"):  # left by a kill
                draft.unlink()
            yield

    def require_own(self, name: str, paths: Iterable[Path]) -> None:
        """Those that are there already must be of the work `name`."""
        for path in () if self._receipt_path(name).exists() else paths:
            if os.path.lexists(path):
                raise InputError(
                    f"{path} is there already, and no earlier run in this folder wrote it: "
                    "move it, or name a new folder"
                )

    def require_own_tables(self, tables: Mapping[Path, Sequence[str]]) -> None:
        """Each comes with its first columns, by which one without a receipt is known."""
        is_used = self._state.is_dir()
        unknown = (
            path for path, first in tables.items() if not (is_used and is_table(path, first))
        )
        self.require_own(_TABLES, unknown)

    def save_tables(self, tables: Mapping[Path, bytes]) -> None:
        self.save(_TABLES, "", tables)

    def save(self, name: str, key: str, files: Mapping[Path, str | bytes], **facts: Any) -> None:
        """A file that has been changed since we wrote it is kept beside the new one."""
        known = self._receipt(name).outputs
        self._receipt_path(name).touch()
        for path, content in files.items():
            found = _digest_of(path)
            if path.is_symlink() or (found and known and found not in known):
                path.rename(f"{path}.{(found or '')[:8]}.bak")
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, content)
        receipt = {"version": STATE_VERSION, "key": key, "outputs": list(map(_digest_of, files))}
        write_atomically(self._receipt_path(name), json.dumps(receipt | facts))

    def recall(self, name: str, key: str, paths: Iterable[Path] = ()) -> Receipt:
        """An empty one unless the work was done under that fingerprint, and its files are whole."""
        found = self._receipt(name)
        is_valid = found.key == key and found.outputs == list(map(_digest_of, paths))
        return found if is_valid else Receipt()

    def _receipt(self, name: str) -> Receipt:
        try:
            found = parse_document(read_text(self._receipt_path(name)), Receipt)
        except InputError:  # a damaged one is as none
            return Receipt()
        if found.version > STATE_VERSION:
            version = found.version
            raise InputError(f"{self.path}: a newer plan-cnot wrote this batch (version {version})")
        return found

    def _receipt_path(self, name: str) -> Path:
        return self._state / f"{digest(ascii(name).encode())}.json"
