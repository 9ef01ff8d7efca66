"""Whether a file may be written. Every command asks before its work, so that none is lost."""

import os
import stat
import sys
import tempfile
from collections.abc import Hashable, Iterable

from cnot_core.errors import InputError
from plan_cnot.formats.files import PathLike


def require_spared(inputs: Iterable[PathLike], outputs: Iterable[PathLike | None]) -> None:
    """No output may be an input or another output, by any name or link."""
    taken = {_identity(path): path for path in inputs}
    roles = dict.fromkeys(taken, "the input")
    for path in outputs:
        if path is None or path == "-" or (file := _identity(path)) is None:
            continue
        if file in taken:
            other = f"{roles.get(file, 'the output')} {os.fspath(taken[file])}"
            raise InputError(f"{os.fspath(path)}: {other} would be overwritten; write elsewhere")
        taken[file] = path


def require_writable(path: PathLike) -> None:
    """Of a file, or of standard output for "-"."""
    name = os.fspath(path)
    if path == "-":
        if sys.stdout is None:
            raise InputError("standard output is closed: name a file with -o")
        return
    if os.path.isdir(path) or not os.path.basename(path):
        raise InputError(f"{name or repr(name)}: cannot write: it names a folder, not a file")
    try:
        is_stream = not stat.S_ISREG(os.stat(path).st_mode)
        if not os.access(path, os.W_OK):
            raise InputError(f"{name}: cannot write: Permission denied")
    except FileNotFoundError:
        is_stream = False
    except OSError as error:
        raise InputError(f"{name}: cannot write: {error.strerror}") from None
    try:
        if not is_stream:
            tempfile.TemporaryFile(dir=os.path.dirname(os.path.realpath(path))).close()
    except OSError as error:
        raise InputError(f"{name}: cannot write: {error.strerror}") from None


def _identity(path: PathLike) -> Hashable:
    """The same for all names of one file. None for a pipe or a device, which keeps nothing."""
    try:
        found = os.stat(0 if path == "-" else path)
    except OSError:
        return os.path.realpath(path)
    is_kept = stat.S_ISREG(found.st_mode) or stat.S_ISDIR(found.st_mode)
    return (found.st_dev, found.st_ino) if is_kept else None
