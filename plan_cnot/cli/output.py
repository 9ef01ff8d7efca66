"""Where a command's results and messages go."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress


def say(message: str) -> None:
    """To standard error. That nobody is listening is no reason to fail."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(message, file=sys.stderr, flush=True)


def check_output(path: str | None, inputs: Iterable[str | os.PathLike[str]]) -> None:
    """Of a command that writes nothing else."""
    from plan_cnot.formats.destinations import require_spared, require_writable

    require_writable("-" if path is None else path)
    require_spared(inputs, [path])


def write_output(path: str | None, text: str) -> None:
    """To a file, atomically; None and "-" are standard output."""
    from plan_cnot.formats.files import write_atomically

    write_atomically("-" if path is None else path, text)
