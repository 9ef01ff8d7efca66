"""Where a command's results and messages go."""

import os
import sys
import tempfile
from contextlib import suppress

from cnot_core.errors import InputError


def say(message: str) -> None:
    """To standard error. That nobody is listening is no reason to fail."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(message, file=sys.stderr, flush=True)


def write_output(path: str | None, text: str) -> None:
    """To a file, atomically; None and "-" are standard output."""
    from plan_cnot.formats.files import write_atomically

    write_atomically("-" if path is None else path, text)


def require_writable(path: str | None) -> None:
    """So that a long search is not lost to a mistyped folder."""
    if path is None or path == "-":
        if sys.stdout is None:
            raise InputError("standard output is closed: name a file with -o")
        return
    if os.path.isdir(path) or not os.path.basename(path):
        raise InputError(f"{path or repr(path)}: cannot write: it names a folder, not a file")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise InputError(f"{path}: cannot write: Permission denied")
    if os.path.isfile(path) or not os.path.exists(path):
        try:
            tempfile.TemporaryFile(dir=os.path.dirname(os.path.realpath(path))).close()
        except OSError as error:
            raise InputError(f"{path}: cannot write: {error.strerror}") from error
