"""Coupling graphs from names, files, edge lists and Qiskit's objects."""

import os
import re
from typing import Any

from cnot_core.coupling import Coupling
from cnot_core.device import Device
from cnot_core.errors import InputError
from plan_cnot.formats.devices.files import is_device_text, parse_device
from plan_cnot.formats.devices.targets import device_of_target, target_of
from plan_cnot.formats.files import PathLike, display_name, naming, read_text
from plan_cnot.formats.limits import MAX_QUBITS, check_limit
from plan_cnot.formats.tables import json_document, table_rows, whole_number
from problem_gen.devices.catalog import named_device

_JOINED = re.compile(r"(\b\d++)(?:-|[ \t]*+(?:<?--?>|--|- )[ \t]*+)([qQ$]?\d++)")
_COLUMNS = ({"control", "source", "from"}, {"target", "to"})


def as_graph(graph: Any, *, directed: bool = False) -> Device | Coupling:
    """A device if `graph` tells its gates, and else as `as_coupling`."""
    if isinstance(graph, Device):
        return graph
    if isinstance(graph, str | os.PathLike):
        return _from_name_or_file(graph, directed)
    if (target := target_of(graph)) is not None:
        device = device_of_target(target, str(getattr(graph, "name", "")))
        if device.gates or device.size == 1:
            return device
    return as_coupling(graph, directed=directed)


def as_coupling(graph: Any, *, directed: bool = False) -> Coupling:
    """From a device's name, a file, (control, target) pairs, a `CouplingMap`, target or backend.

    Edges are two-way unless `directed`. A Coupling already says which of its edges are.
    """
    if isinstance(graph, str | os.PathLike):
        graph = _from_name_or_file(graph, directed)
    if isinstance(graph, Coupling):
        return graph
    if isinstance(graph, Device):
        return _from_edges((gate.qubits for gate in graph.gates), directed, graph.size)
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


def _from_name_or_file(graph: PathLike, directed: bool) -> Device | Coupling:
    could_be_name = isinstance(graph, str) and re.fullmatch(r"\w[\w:× -]*", graph)
    if could_be_name and not os.path.isfile(graph):
        return named_device(str(graph), directed=directed, max_size=MAX_QUBITS)
    text, name = read_text(graph), display_name(graph)
    if is_device_text(text):
        with naming(name):
            return parse_device(text)
    return parse_coupling(text, name, directed=directed)


def _text_edges(text: str) -> list[tuple[int, int]]:
    edges: list[tuple[int, int]] = []
    columns, width = [0, 1], 2
    for number, cells in table_rows(_JOINED.sub(r"(\1 \2)", text)):
        if not edges and _is_heading(cells):
            words = [cell.lower() for cell in cells]
            named = [at for names in _COLUMNS for at, word in enumerate(words) if word in names]
            columns, width = (named, len(cells)) if len(named) == 2 else ([0, 1], 2)
            continue
        with naming(f"line {number}"):
            edges.append(_edge([cells[at] for at in columns] if len(cells) == width else cells))
    return edges


def _is_heading(cells: list[str]) -> bool:
    """A title or column names; a damaged first edge must not pass for one."""
    numbers = [_wire(cell) is not None for cell in cells]
    return not any(numbers) or (len(cells) > 2 and sum(numbers) == 1 and not numbers[0])


def _wire(cell: object) -> int | None:
    return whole_number(cell.lstrip("qQ$") if isinstance(cell, str) else cell)


def _from_edges(edges: Any, directed: bool, size: int = 0) -> Coupling:
    try:
        pairs = [_edge(edge) for edge in edges]
    except TypeError:
        raise InputError("a coupling graph must be a list of pairs of qubit numbers") from None
    if not pairs and not size:
        raise InputError("the coupling graph has no edges")
    return Coupling.from_edges(pairs, directed=directed, size=size)


def _edge(edge: Any) -> tuple[int, int]:
    wires = [] if isinstance(edge, str) else [_wire(cell) for cell in edge]
    a, b = wires if len(wires) == 2 else (None, None)
    if a is None or b is None:
        raise InputError(f"an edge must be two qubit numbers, not {str(edge)[:40]}")
    if min(a, b) < 0:
        raise InputError(f"the edge ({a}, {b}) has a negative qubit number")
    if a == b:
        raise InputError(f"the edge ({a}, {b}) joins a qubit to itself")
    check_limit(max(a, b) + 1, MAX_QUBITS, "qubits in the coupling graph")
    return a, b
