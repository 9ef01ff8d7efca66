"""What an output folder remembers, so that a command can resume: receipts for work done."""

import fcntl
import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

from cnot_core.errors import InputError
from plan_cnot.formats.devices.files import device_text
from plan_cnot.formats.files import write_atomically
from plan_cnot.run.settings import CompileSettings, Settings

STATE_VERSION = 1


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def fingerprint(content: bytes, settings: Settings) -> str:
    """Of all that decides a result. The settings must hold their coupling graph itself."""
    options = {field.name: getattr(settings, field.name) for field in fields(settings)}
    del options["jobs"]
    options["time_limit"] = settings.time_limit and float(settings.time_limit)
    if settings.effort == "normal" and settings.time_limit is None:
        options["effort"] = None  # which then means the same
    if device := settings.device:
        options["coupling"] = device_text(device)
    elif coupling := settings.coupling:
        options["coupling"] = coupling.size, sorted(coupling.arcs)
    # Those at their default are left out, so that a new option does not void old receipts.
    given = {
        name: value for name, value in options.items() if value != getattr(type(settings), name)
    }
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

    def remember(self, name: str, key: str, **facts: Any) -> None:
        receipt = {"version": STATE_VERSION, "key": key, **facts}
        write_atomically(self._receipt_path(name), json.dumps(receipt))

    def recall(self, name: str, key: str) -> dict[str, Any]:
        """The receipt of that work under that fingerprint; empty if there is none."""
        receipt, version = {}, STATE_VERSION
        with suppress(OSError, ValueError, LookupError, TypeError):  # a damaged one is as none
            found = json.loads(self._receipt_path(name).read_bytes())
            receipt, version = found, int(found["version"])
        if version > STATE_VERSION:
            raise InputError(f"{self.path}: a newer plan-cnot wrote this batch (version {version})")
        return receipt if receipt.get("key") == key else {}

    def _receipt_path(self, name: str) -> Path:
        return self._state / f"{digest(ascii(name).encode())}.json"
