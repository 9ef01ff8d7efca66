"""The input files that a list of files and folders stands for, and a name for each."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from cnot_core.errors import InputError
from plan_cnot.formats.files import PathLike, decode, read_bytes
from plan_cnot.formats.qasm import includes_files, parse_qasm, write_qasm
from plan_cnot.sources import SUFFIXES

Paths = PathLike | Iterable[PathLike]
_QASM_ENDINGS = (".qasm", ".qasm2", ".qasm3")
_MATRIX_ENDINGS = (".txt", ".csv", ".json", ".npy")


def find_sources(
    inputs: Paths, ignored: Iterable[object] = (), *, to_compile: bool = False
) -> dict[str, Path]:
    """A file goes by its base name, or by its path within the folder that was given; where two
    would clash, by more of its path. Folders are searched without the `ignored` paths."""
    skipped = {os.path.realpath(path) for path in ignored if isinstance(path, str | os.PathLike)}
    given = [inputs] if isinstance(inputs, str | os.PathLike) else list(inputs)
    endings = (*_QASM_ENDINGS, *(SUFFIXES if to_compile else _MATRIX_ENDINGS))
    depths: dict[Path, int] = {}  # how many parts of its path name each file
    for root in (Path(os.path.abspath(path)) for path in given):
        for path in _files_under(root, skipped, endings) if root.is_dir() else [root]:
            depths.setdefault(path, max(len(path.parts) - len(root.parts), 1))
    if not depths:
        raise InputError(f"found no circuit or matrix in {', '.join(map(str, given))}")
    while True:
        names = {path: "/".join(path.parts[1:][-depth:]) for path, depth in depths.items()}
        # Some file systems ignore case.
        uses = Counter(result_name(name).lower() for name in names.values())
        clashing = [path for path in depths if uses[result_name(names[path]).lower()] > 1]
        if not clashing:
            return {name: path for path, name in names.items()}
        if all(depths[path] >= len(path.parts) for path in clashing):
            raise InputError(f"{clashing[0]}: its result would have the same name as another's")
        for path in clashing:
            depths[path] += 1


def self_contained(path: Path) -> bytes:
    """With what it includes copied in: a worker cannot see those files, and they may change."""
    content = read_bytes(path)
    if includes_files(content.decode(errors="replace")):
        return write_qasm(parse_qasm(decode(content, str(path)), str(path))).encode()
    return content


def result_name(name: str) -> str:
    return name if name.lower().endswith(".qasm") else f"{name}.qasm"


def _files_under(root: Path, skipped: set[str], endings: tuple[str, ...]) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot read it: {error.strerror}")

    def wanted(folder: str, names: list[str]) -> list[str]:
        visible = sorted(name for name in names if not name.startswith("."))
        return [name for name in visible if os.path.realpath(Path(folder, name)) not in skipped]

    for folder, folders, files in os.walk(root, onerror=refuse):
        folders[:] = wanted(folder, folders)
        yield from (Path(folder, f) for f in wanted(folder, files) if f.lower().endswith(endings))
