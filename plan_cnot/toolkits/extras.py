"""Imports what only an extra installs."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def from_extra(package: str) -> Iterator[None]:
    """Around the imports of `package`, after which its extra is named."""
    try:
        yield
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != package:
            raise
        message = f"{package} is not installed: pip install 'plan-cnot[{package}]'"
        raise ModuleNotFoundError(message, name=package) from None
