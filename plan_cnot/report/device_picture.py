"""The part of a device that is in use, with the gates on each edge and the errors, as SVG."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cnot_core.coupling import Coupling
from cnot_core.device import Device
from plan_cnot.report.markup import Markup, joined, label, svg, tag
from plan_cnot.report.usage import Edge
from plan_cnot.report.wording import counted

MAX_WIRES = 200
_RADIUS = 11  # pixels
_NUMBERED_UP_TO = 40  # wires; among more, the counts would crowd each other
_ALONE_UP_TO = 16  # wires; more keep their places on the device, which folds a long chain
_GRADES = 5  # colours, each for as many of the device's edges, or of its qubits


class _Errors:
    """Of all the live edges, or qubits, so that a colour says how good a choice one was."""

    def __init__(self, name: str, errors: Mapping[Any, float]) -> None:
        self._name, self._errors = name, errors if any(errors.values()) else {}
        ranked = sorted(self._errors.values())
        ends = range(1, _GRADES + 1) if ranked else ()
        self._limits = [ranked[(end * len(ranked) - 1) // _GRADES] for end in ends]

    def style(self, part: object) -> str:
        if part not in self._errors:
            return ""
        return f" graded grade{bisect_left(self._limits, self._errors[part])}"

    def words(self, part: object) -> str:
        return f"; {self._name} {_percent(self._errors[part])}" if part in self._errors else ""

    def legend(self, title: str) -> Markup | str:
        keys = [
            tag("span", f"≤ {_percent(limit)}", class_=f"key grade{self._limits.index(limit)}")
            for limit in dict.fromkeys(self._limits)
        ]
        return tag("p", f"{title}, by {self._name}: ", *keys, class_="note") if keys else ""


class DevicePicture:
    """Shows `wires`, and the edges between them."""

    def __init__(self, coupling: Coupling, device: Device | None, wires: Sequence[int]) -> None:
        shown, edges = set(wires), sorted({(min(arc), max(arc)) for arc in coupling.arcs})
        self._edges = [edge for edge in edges if shown.issuperset(edge)]
        self._is_numbered = len(wires) <= _NUMBERED_UP_TO
        if len(wires) > _ALONE_UP_TO and coupling.size <= MAX_WIRES:
            points = _positions(coupling.size, edges)[list(wires)]
            points -= points.min(axis=0)
        else:
            index = {wire: at for at, wire in enumerate(wires)}
            points = _positions(len(wires), [(index[a], index[b]) for a, b in self._edges])
        points = points * (64 if self._is_numbered else 34) + 2 * _RADIUS
        self._size = points.max(axis=0) + 2 * _RADIUS
        self._points = dict(zip(wires, points, strict=True))
        gates = device.entanglers.items() if device else ()
        qubits = enumerate(device.qubits if device else ())
        self._gates = _Errors("gate error", {p: gate.error for p, gate in gates if p[0] < p[1]})
        self._readouts = _Errors(
            "readout error", {wire: q.readout_error for wire, q in qubits if not q.is_dead}
        )

    @property
    def legend(self) -> Markup:
        """Empty without error rates."""
        return joined([self._gates.legend("Edges"), self._readouts.legend("Qubits")])

    def drawn(self, title: str, use: Counter[Edge], busiest: int) -> Markup:
        edges = (self._edge(edge, use[edge], busiest) for edge in self._edges)
        width, height = self._size
        return svg(width, height, title, *edges, *map(self._node, self._points))

    def _edge(self, edge: Edge, count: int, busiest: int) -> Markup:
        a, b = edge
        (x1, y1), (x2, y2) = self._points[a], self._points[b]
        stroke = tag(
            "line", x1=x1, y1=y1, x2=x2, y2=y2, stroke_width=1.5 + 9 * count / max(busiest, 4)
        )
        number = label(count, (x1 + x2) / 2, (y1 + y2) / 2) if count and self._is_numbered else ""
        tip = f"{counted(count, 'two-qubit gate')} between {a} and {b}{self._gates.words(edge)}"
        style = ("edge used" if count else "edge") + self._gates.style(edge)
        return tag("g", tag("title", tip), stroke, number, class_=style)

    def _node(self, wire: int) -> Markup:
        (x, y), tip = self._points[wire], tag("title", f"wire {wire}{self._readouts.words(wire)}")
        disc, style = tag("circle", cx=x, cy=y, r=_RADIUS), "node" + self._readouts.style(wire)
        return tag("g", tip, disc, label(wire, x, y), class_=style)


def _percent(error: float) -> str:
    return f"{100 * error:.3g}%"


def _positions(size: int, edges: list[Edge]) -> np.ndarray:
    """Points whose distances follow the graph's: classical scaling, then stress majorization."""
    if size < 3:
        return np.array([(wire, 0.0) for wire in range(size)])
    hops = _hops(size, edges)
    centring = np.eye(size) - 1 / size
    values, vectors = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    points = vectors[:, :-3:-1] * np.sqrt(np.abs(values[:-3:-1]))
    # Scaling puts wires that the graph cannot tell apart on one point.
    points += np.random.default_rng(0).normal(scale=0.01, size=points.shape)
    weights = (1 - np.eye(size)) / np.maximum(hops, 1) ** 2
    solver = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    for _ in range(60):
        apart = np.linalg.norm(points[:, None] - points, axis=2)
        pull = weights * hops / np.maximum(apart, 1e-9)
        points = solver @ (np.diag(pull.sum(axis=1)) - pull) @ points
    return _upright(points, edges)


def _upright(points: np.ndarray, edges: list[Edge]) -> np.ndarray:
    """Turned so that edges follow the axes as well as they can, and moved to the corner."""
    plane = points @ [1, 1j]
    slant = np.angle(sum((plane[a] - plane[b]) ** 4 for a, b in edges)) / 4
    plane *= np.exp(-1j * slant)
    if np.ptp(plane.imag) > np.ptp(plane.real):  # a page has more room across
        plane *= 1j
    return np.column_stack([plane.real - plane.real.min(), plane.imag - plane.imag.min()])


def _hops(size: int, edges: list[Edge]) -> np.ndarray:
    hops = np.where(np.eye(size), 0, np.inf)
    for a, b in edges:
        hops[a, b] = hops[b, a] = 1
    for via in range(size):
        hops = np.minimum(hops, hops[:, [via]] + hops[via])
    return np.minimum(hops, hops[np.isfinite(hops)].max() + 1)
