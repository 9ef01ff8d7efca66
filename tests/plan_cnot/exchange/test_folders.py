import errno

import pytest

from cnot_core.errors import InputError
from plan_cnot.exchange.folders import write_folder


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_files_join_what_is_there(tmp_path):
    write_folder(tmp_path / "new" / "set", [("a", "1")])
    write_folder(tmp_path / "new" / "set", [("a", "1"), ("b", "2")])
    assert contents(tmp_path / "new" / "set") == {"a": "1", "b": "2"}


def test_nothing_is_replaced(tmp_path):
    (tmp_path / "b").write_text("mine")
    with pytest.raises(InputError, match="b is there already"):
        write_folder(tmp_path, [("a", "1"), ("b", "2")])
    assert contents(tmp_path) == {"b": "mine"}


@pytest.mark.parametrize("name", [".", "new"])
def test_a_full_disk_leaves_nothing(tmp_path, name):
    def files():
        yield "a", "1"
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(InputError, match="cannot write it: No space left"):
        write_folder(tmp_path / name, files())
    assert contents(tmp_path) == {}
