"""How many CNOTs each edge of a device carries, drawn as SVG."""

from collections import Counter

import numpy as np

from cnot_core.circuit.operations import Circuit, Kind, flattened
from cnot_core.coupling import Coupling
from cnot_core.device import ENTANGLERS
from plan_cnot.report.markup import Markup, label, svg, tag

MAX_WIRES = 200
_RADIUS = 9  # pixels
_NUMBERED_UP_TO = 40  # wires; on a larger device the counts would crowd each other


def edge_use(circuit: Circuit) -> Counter[tuple[int, int]]:
    """CNOTs, or a device's own two-qubit gates, for each (lower wire, higher wire)."""
    gates = (op for op in flattened(circuit.operations) if op.kind in (Kind.CNOT, Kind.STANDARD))
    cnots = (op.qubits for op in gates if op.name in ENTANGLERS)
    return Counter((min(pair), max(pair)) for pair in cnots)


def device_pictures(coupling: Coupling, uses: dict[str, Counter]) -> dict[str, Markup]:
    """One picture for each title, all to the same scale."""
    numbered = coupling.size <= _NUMBERED_UP_TO
    points = _positions(coupling) * (52 if numbered else 30) + 2 * _RADIUS
    width, height = points.max(axis=0) + 2 * _RADIUS
    busiest = max(max(use.values(), default=1) for use in uses.values())
    nodes = [
        tag("g", tag("circle", cx=x, cy=y, r=_RADIUS), label(wire, x, y), class_="node")
        for wire, (x, y) in enumerate(points)
    ]

    def edge(a: int, b: int, count: int) -> Markup:
        (x1, y1), (x2, y2) = points[a], points[b]
        ends = {"x1": x1, "y1": y1, "x2": x2, "y2": y2}
        stroke = tag("line", **ends, stroke_width=1 + 9 * count / busiest)
        number = label(count, (x1 + x2) / 2, (y1 + y2) / 2) if count and numbered else ""
        tip = tag("title", f"CNOTs between {a} and {b}: {count}")
        return tag("g", tip, stroke, number, class_="edge used" if count else "edge")

    edges = sorted({(min(arc), max(arc)) for arc in coupling.arcs})
    return {
        title: svg(width, height, title, *(edge(*pair, use[pair]) for pair in edges), *nodes)
        for title, use in uses.items()
    }


def _positions(coupling: Coupling) -> np.ndarray:
    """Points whose distances follow the graph's: classical scaling, then stress majorization."""
    size = coupling.size
    if size < 3:
        return np.array([(wire, 0.0) for wire in range(size)])
    hops = _hops(coupling)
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
    return _upright(points, coupling)


def _upright(points: np.ndarray, coupling: Coupling) -> np.ndarray:
    """Turned so that edges follow the axes as well as they can, and moved to the corner."""
    plane = points @ [1, 1j]
    slant = np.angle(sum((plane[a] - plane[b]) ** 4 for a, b in coupling.arcs)) / 4
    plane *= np.exp(-1j * slant)
    return np.column_stack([plane.real - plane.real.min(), plane.imag - plane.imag.min()])


def _hops(coupling: Coupling) -> np.ndarray:
    hops = np.where(np.eye(coupling.size), 0, np.inf)
    for a, b in coupling.arcs:
        hops[a, b] = hops[b, a] = 1
    for via in range(coupling.size):
        hops = np.minimum(hops, hops[:, [via]] + hops[via])
    return np.minimum(hops, hops[np.isfinite(hops)].max() + 1)
