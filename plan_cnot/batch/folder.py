"""A batch's output folder, which is also its memory.

Each finished input has a receipt, written after its result and report. The receipt holds digests
of the input with its options and of both outputs, so work counts as done only if all still match.
"""

import fcntl
import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields
from pathlib import Path

from cnot_core.errors import InputError
from plan_cnot.batch.sources import result_name
from plan_cnot.batch.table import Row
from plan_cnot.formats.files import write_atomically
from plan_cnot.settings import CompileSettings, Settings

STATE_VERSION = 1
TABLE_NAME = "results.csv"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def fingerprint(content: bytes, settings: Settings) -> str:
    """Of all that decides a result. The settings must hold their coupling graph itself."""
    options = {field.name: getattr(settings, field.name) for field in fields(settings)}
    del options["jobs"]
    options["time_limit"] = settings.time_limit and float(settings.time_limit)
    if settings.effort == "normal" and settings.time_limit is None:
        options["effort"] = None  # which then means the same
    if device := settings.device:
        options["coupling"] = [(sorted(q.gates), q[1:]) for q in device.qubits], device.gates
    elif coupling := settings.coupling:
        options["coupling"] = coupling.size, sorted(coupling.arcs)
    # Those at their default are left out, so that a new option does not void old receipts.
    given = {
        name: value for name, value in options.items() if value != getattr(type(settings), name)
    }
    if isinstance(settings, CompileSettings):
        given["compile"] = True
    return _digest(json.dumps(given, sort_keys=True, default=int).encode() + content)


class BatchFolder:
    def __init__(self, path: Path) -> None:
        self.path, self._state = path, path / ".plan-cnot"

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Keeps other batches out; the system drops the lock however we end."""
        try:
            self._state.mkdir(parents=True, exist_ok=True)
            lock = (self._state / "lock").open("w")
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

    def outputs(self, name: str) -> tuple[Path, Path]:
        """The result and its report."""
        result = self.path / result_name(name)
        return result, result.with_name(f"{result.name}.json")

    def finished(self, name: str, key: str) -> Row | None:
        """The input's row, if it was done under that fingerprint."""
        receipt = self._receipt(name)
        if receipt.get("key") == key and receipt.get("outputs") == self._digests(name):
            return receipt.get("row")
        return None

    def save(self, name: str, key: str, texts: tuple[str, str], row: Row) -> None:
        for path, text in zip(self.outputs(name), texts, strict=True):
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, text)
        receipt = {"version": STATE_VERSION, "key": key, "outputs": self._digests(name), "row": row}
        write_atomically(self._receipt_path(name), json.dumps(receipt))

    def _digests(self, name: str) -> list[str | None]:
        return [_digest(p.read_bytes()) if p.is_file() else None for p in self.outputs(name)]

    def _receipt_path(self, name: str) -> Path:
        return self._state / f"{_digest(ascii(name).encode())}.json"

    def _receipt(self, name: str) -> dict:
        receipt, version = {}, STATE_VERSION
        with suppress(OSError, ValueError, LookupError, TypeError):  # a damaged one is as none
            found = json.loads(self._receipt_path(name).read_bytes())
            receipt, version = found, int(found["version"])
        if version > STATE_VERSION:
            raise InputError(f"{self.path}: a newer plan-cnot wrote this batch (version {version})")
        return receipt
