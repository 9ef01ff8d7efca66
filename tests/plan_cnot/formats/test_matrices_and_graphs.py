import contextlib
import io
import os
import random

import numpy as np
import pytest
from qiskit.circuit.library import LinearFunction
from qiskit.transpiler import CouplingMap

from cnot_core.errors import InputError
from plan_cnot.formats.couplings import as_coupling, parse_coupling
from plan_cnot.formats.files import read_text, write_atomically
from plan_cnot.formats.matrices import as_matrix, parse_matrix, write_matrix

ARRAY = np.array([[1, 1, 0], [0, 1, 0], [0, 1, 1]])
ROWS = (0b011, 0b010, 0b110)


def saved(save, array=ARRAY):
    stream = io.BytesIO()
    save(stream, array)
    return stream.getvalue()


MATRIX_FILES = [
    write_matrix(ROWS).encode(),
    "1\t1\t0\r\n0\t1\t0\r\n0\t1\t1".encode("utf-16"),
    b"\xef\xbb\xbfMy matrix\n\na;b;c\n1;1;0;\n0;1;0;\n;;;\n0;1;1; # last\n",
    b'"TRUE","TRUE","FALSE"\nFALSE,TRUE,FALSE\nFALSE,TRUE,TRUE\n',
    b'{"matrix": ["110", "010", "011"]}',
    str(ARRAY).encode(),
    repr(ARRAY).encode(),
    str(ARRAY.tolist()).encode(),
    b"[1 1 0; 0 1 0; 0 1 1]",
    saved(np.savetxt),
    saved(np.save),
]
GRAPH_FILES = [
    "[[0, 1], [1, 2]]",
    '{"edges": [[0, 1], [1, 2]]}',
    "[(0, 1), (1, 2)]",
    "control,target\n0,1\n\n1,2\n",
    "0-1\n1 -> 2 # one way\n",
    "0-1, 1-2",
    "Device of 3 qubits\ntarget;error;control\n1;0.01;0\n2e+00;0.02;1.0\n",
    '```json\n[[0, 1], ["1", 2.0]]\n```',
    "0 1 {}\n1 2 {}\n",
]


@pytest.mark.parametrize("content", MATRIX_FILES)
def test_matrix_files(content):
    assert parse_matrix(content, "m") == ROWS


@pytest.mark.parametrize(
    "array", [ARRAY, ARRAY.astype(bool), ARRAY.tolist(), LinearFunction(ARRAY)]
)
def test_arrays(array):
    assert as_matrix(array) == ROWS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"1 0\n2 1", "line 2: .* not '2'"),
        (b"10\n01\n11", "not square"),
        (b"100\n01\n001", "ragged: line 2"),
        (b"110\n011\n101", "singular"),
        (b"[1, 0]", "list of rows"),
        (saved(np.save).replace(b"(3, 3), }     ", b"(99999, 99), }"), "limit"),
    ],
)
def test_bad_matrices(content, message):
    with pytest.raises(InputError, match=f"^m: .*{message}"):
        parse_matrix(content, "m")


@pytest.mark.parametrize("text", GRAPH_FILES)
def test_graph_files(text):
    assert parse_coupling(text, "g", directed=True).arcs == {(0, 1), (1, 2)}


def test_graph_objects():
    line = as_coupling("line-3")
    assert as_coupling([(0, 1), (2, 1)]) == as_coupling(CouplingMap.from_line(3)) == line


@pytest.mark.parametrize(
    "text",
    [
        "",
        "0 0",
        "0 -1",
        "0 1 2",
        "n/a,1\n1,2",
        "#REF!,1\n1,2",
        "0 1\nx y",
        "0 99999999",
        "[[0.5, 1]]",
    ],
)
def test_bad_graphs(text):
    with pytest.raises(InputError, match=r"^g: "):
        parse_coupling(text, "g")


def test_damaged_files_raise_only_input_errors():
    draw = random.Random(0)
    for _ in range(1500):
        content = bytearray(draw.choice([*MATRIX_FILES, *map(str.encode, GRAPH_FILES)]))
        at = draw.randrange(len(content))
        content[at : at + draw.randrange(3)] = draw.choices(b'01239-.,;[]{}()"e \n\xff', k=2)
        with contextlib.suppress(InputError):
            assert parse_matrix(bytes(content), "m")
        with contextlib.suppress(InputError):
            assert parse_coupling(content.decode("latin-1"), "g").arcs


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "out"
    write_atomically(path, "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space"):
        write_atomically(path, "new")
    assert (read_text(path), list(tmp_path.iterdir())) == ("old", [path])


def test_json_between_comment_lines():
    text = '```json\n// a device\n{"edges": [[1, 0]]}\n```'
    assert parse_coupling(text, "graph", directed=True).arcs == {(1, 0)}
