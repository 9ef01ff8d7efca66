"""Coupling graphs from names, files, edge lists and Qiskit's objects."""

import operator
import os
import re
from typing import Any

from plan_cnot.formats.files import PathLike, display_name, naming, read_text
from plan_cnot.formats.limits import MAX_QUBITS, check_limit
from plan_cnot.formats.tables import json_document, table_rows
from problem_gen.devices.catalog import named_device
from problem_gen.devices.coupling import Coupling
from problem_gen.errors import InputError

_JOINED = re.compile(r"(\b\d++)(?:-|[ \t]*+(?:<?--?>|--|- )[ \t]*+)([qQ$]?\d++)")
_WIRE = re.compile(r"[qQ$]?([-+]?[0-9]{1,18})(?:\.0*(?:e\+?0+)?)?")


def as_coupling(graph: Any, *, directed: bool = False) -> Coupling:
    """From a device's name, a file, (control, target) pairs, a `CouplingMap`, target or backend.

    Edges are two-way unless `directed`. A Coupling already says which of its edges are.
    """
    if isinstance(graph, Coupling):
        return graph
    if isinstance(graph, str | os.PathLike):
        return _from_name_or_file(graph, directed)
    if hasattr(graph, "build_coupling_map") or hasattr(graph, "coupling_map"):
        graph = getattr(graph, "target", graph).build_coupling_map()
        if graph is None:
            raise InputError("this backend has no coupling graph: leave `coupling` out")
    if hasattr(graph, "get_edges"):
        return _from_edges(graph.get_edges(), directed, graph.size())
    return _from_edges(getattr(graph, "edges", graph), directed)


def parse_coupling(text: str, name: str, *, directed: bool = False) -> Coupling:
    """From a JSON list of pairs, or from text with one pair a line."""
    with naming(name):
        edges = json_document(text, ("edges", "coupling_map", "couplings"))
        return _from_edges(_text_edges(text) if edges is None else edges, directed)


def _from_name_or_file(graph: PathLike, directed: bool) -> Coupling:
    could_be_name = isinstance(graph, str) and re.fullmatch(r"\w[\w:× -]*", graph)
    if could_be_name and not os.path.isfile(graph):
        return named_device(str(graph), directed=directed, max_size=MAX_QUBITS)
    return parse_coupling(read_text(graph), display_name(graph), directed=directed)


def _text_edges(text: str) -> list[tuple[int, int]]:
    edges: list[tuple[int, int]] = []
    for number, cells in table_rows(_JOINED.sub(r"(\1 \2)", text)):
        wires = [int(found[1]) for cell in cells if (found := _WIRE.fullmatch(cell))]
        if not edges and len(wires) < 2 and not _WIRE.fullmatch(cells[0]):
            continue  # a title, or column names
        with naming(f"line {number}"):
            if len(cells) != 2 or len(wires) != 2:
                raise InputError(f"expected two qubit numbers, not {' '.join(cells)[:40]!r}")
            edges.append(_edge(wires))
    return edges


def _from_edges(edges: Any, directed: bool, size: int = 0) -> Coupling:
    try:
        pairs = [_edge(edge) for edge in edges]
    except TypeError:
        raise InputError("a coupling graph must be a list of pairs of qubit numbers") from None
    if not pairs and not size:
        raise InputError("the coupling graph has no edges")
    return Coupling.from_edges(pairs, directed=directed, size=size)


def _edge(edge: Any) -> tuple[int, int]:
    try:
        a, b = map(operator.index, edge)
    except (TypeError, ValueError):
        raise InputError(f"an edge must be two qubit numbers, not {str(edge)[:40]}") from None
    if min(a, b) < 0:
        raise InputError(f"the edge ({a}, {b}) has a negative qubit number")
    if a == b:
        raise InputError(f"the edge ({a}, {b}) joins a qubit to itself")
    check_limit(max(a, b) + 1, MAX_QUBITS, "qubits in the coupling graph")
    return a, b
