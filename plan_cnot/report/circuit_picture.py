"""A small circuit, drawn as SVG."""

from collections import defaultdict
from collections.abc import Iterator

from cnot_core.circuit.operations import Circuit, Kind, Operation
from plan_cnot.report.markup import Markup, label, line, svg, tag

MAX_WIRES, MAX_OPERATIONS = 24, 400
_MARGIN, _ROW, _COLUMN, _LETTER = 40, 28, 24, 7  # pixels
_LONGEST_NAME = 8


def circuit_picture(circuit: Circuit, title: str) -> Markup | None:
    """Idle wires are left out. None if the circuit is empty or too large."""
    if len(circuit.operations) > MAX_OPERATIONS:
        return None
    acting = (op for op in circuit.operations if op.kind is not Kind.BARRIER)
    wires = sorted({wire for operation in acting for wire in operation.qubits})
    if not 0 < len(wires) <= MAX_WIRES:
        return None
    height_of = {wire: _ROW * row + _ROW // 2 for row, wire in enumerate(wires)}
    free: dict[int, int] = defaultdict(lambda: _MARGIN)  # by height; classical wire c is ~c
    gates = []
    for operation in circuit.operations:
        if heights := [height_of[wire] for wire in operation.qubits if wire in height_of]:
            crossed = [*range(min(heights), max(heights) + 1, _ROW)]
            crossed += [~clbit for clbit in operation.clbits]
            left, width = max(free[at] for at in crossed), _width(operation)
            free.update(dict.fromkeys(crossed, left + width))
            shapes = _shapes(operation, left + width / 2, heights)
            gates.append(tag("g", tag("title", _tooltip(operation)), *shapes))
    right = max(free.values()) + 8
    lines = [line(_MARGIN - 4, y, right, y, "wire") for y in height_of.values()]
    names = [label(wire, _MARGIN - 10, y, "end") for wire, y in height_of.items()]
    return svg(right, _ROW * len(wires), title, *lines, *names, *gates)


def _shapes(operation: Operation, x: float, heights: list[int]) -> Iterator[Markup]:
    if operation.kind is Kind.BARRIER:
        yield from (line(x, y - _ROW / 2, x, y + _ROW / 2, "barrier") for y in heights)
    elif operation.kind is Kind.CNOT:
        control, target = heights
        yield line(x, control, x, target + (8 if target > control else -8), "cnot")
        yield tag("circle", cx=x, cy=control, r=3.5, class_="cnot filled")
        yield tag("circle", cx=x, cy=target, r=8, class_="cnot")
        yield line(x - 8, target, x + 8, target, "cnot")
    elif operation.kind is Kind.SWAP:
        yield line(x, heights[0], x, heights[1], "cnot")
        yield from (line(x - 5, y - d, x + 5, y + d, "cnot") for y in heights for d in (5, -5))
    else:
        yield line(x, min(heights), x, max(heights), "gate")
        width = _width(operation) - 4
        for y in heights:
            yield tag("rect", x=x - width / 2, y=y - 10, width=width, height=20, class_="gate")
            yield label(_name(operation), x, y)


def _name(operation: Operation) -> str:
    return "M" if operation.kind is Kind.MEASURE else operation.name[:_LONGEST_NAME]


def _width(operation: Operation) -> int:
    if operation.kind in (Kind.CNOT, Kind.SWAP, Kind.BARRIER):
        return _COLUMN
    return max(_COLUMN, _LETTER * len(_name(operation)) + 12)


def _tooltip(operation: Operation) -> str:
    angles = ["symbolic" if p.symbols else f"{float(p):.6g}" for p in operation.params]
    call = f"{operation.name}({', '.join(angles)})" if angles else operation.name
    return f"{call} on {', '.join(map(str, operation.qubits))}"
