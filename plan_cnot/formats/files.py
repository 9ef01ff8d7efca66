"""Reading files as people save them, and writing them so that nothing is lost."""

import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from pathlib import Path

import webencodings

from cnot_core.errors import InputError
from plan_cnot.formats.limits import MAX_FILE_BYTES, check_limit

PathLike = str | os.PathLike[str]

_read: ContextVar[list[PathLike]] = ContextVar("read")


def printable(text: str) -> str:
    """With `\\xe9` for each byte of a file's name that is not UTF-8."""
    return re.sub("[\udc80-\udcff]", lambda byte: f"\\x{ord(byte[0]) & 0xFF:02x}", text)


def display_name(path: PathLike) -> str:
    return "standard input" if os.fspath(path) == "-" else os.fspath(path)


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Puts `place` at the head of any InputError's message."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


@contextmanager
def files_read() -> Iterator[list[PathLike]]:
    """Those that are read meanwhile, in order: also the ones that only another file names."""
    token = _read.set([])
    try:
        yield _read.get()
    finally:
        _read.reset(token)


def read_bytes(path: PathLike) -> bytes:
    """A file, a pipe, or standard input for "-"."""
    content = bytearray()
    _read.get([]).append(path)
    with naming(display_name(path)):
        try:
            with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as stream:
                while chunk := stream.read(1 << 20):
                    content += chunk
                    check_limit(len(content), MAX_FILE_BYTES, "bytes or more")
        except OSError as error:
            raise InputError(f"cannot read it: {error.strerror}") from None
    return bytes(content)


def decode(content: bytes, name: str) -> str:
    """UTF-8, or UTF-16 with its mark; every line then ends in "\\n"."""
    text, _ = webencodings.decode(content, "utf-8")
    if "\0" in text:
        raise InputError(f"{name}: this is binary data, not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def read_text(path: PathLike) -> str:
    return decode(read_bytes(path), display_name(path))


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Leaves the whole new file or the old one. Pipes, devices and "-" are written in place."""
    data = printable(content).encode() if isinstance(content, str) else content
    try:
        if path == "-":
            sys.stdout.flush()
            sys.stdout.buffer.write(data)
            sys.stdout.buffer.flush()
        elif _is_stream(path):
            with open(path, "ab") as stream:
                stream.write(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot write it: {error.strerror}") from None


def _is_stream(path: PathLike) -> bool:
    """/dev/stdout is one even if the shell has pointed it at a file."""
    is_descriptor = os.fspath(path).startswith(("/dev/std", "/dev/fd/"))
    return is_descriptor or (os.path.exists(path) and not os.path.isfile(path))


def _replace(path: Path, data: bytes) -> None:
    draft = path.with_name(f".{os.urandom(8).hex()}.part")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
