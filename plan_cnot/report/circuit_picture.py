"""A small circuit, drawn as SVG."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.operations import Circuit, Kind, Operation
from plan_cnot.report.markup import Markup, label, line, svg, tag
from plan_cnot.report.usage import wires_in_use

MAX_WIRES, MAX_OPERATIONS = 24, 1_000
_MARGIN, _ROW, _COLUMN, _LETTER = 40, 32, 24, 7  # pixels
_LONGEST_NAME, _LONGEST_ANGLES = 8, 24  # letters; the tooltip has the rest


def circuit_picture(circuit: Circuit, title: str) -> Markup | None:
    """Idle wires are left out. None if the circuit is empty or too large."""
    if len(circuit.operations) > MAX_OPERATIONS:
        return None
    wires = sorted(wires_in_use(circuit))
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
    elif _is_cz(operation):
        yield line(x, heights[0], x, heights[1], "cnot")
        yield from (tag("circle", cx=x, cy=y, r=3.5, class_="cnot filled") for y in heights)
    else:
        style = "gate joint" if len(heights) > 1 else "gate"
        width, angles = _width(operation) - 4, _angles(operation)
        yield line(x, min(heights), x, max(heights), style)
        for y, name in zip(heights, _names(operation), strict=False):
            yield tag("rect", x=x - width / 2, y=y - 13, width=width, height=26, class_=style)
            if angles and y == min(heights):
                yield label(name, x, y - 6)
                yield tag("g", label(angles, x, y + 6), class_="angle")
            else:
                yield label(name, x, y)


def _is_cz(operation: Operation) -> bool:
    return operation.kind is Kind.STANDARD and operation.name == "cz"


def _names(operation: Operation) -> list[str]:
    """One for each operand."""
    if operation.kind is Kind.ROTATION:
        return list(operation.name.upper())
    name = "M" if operation.kind is Kind.MEASURE else operation.name[:_LONGEST_NAME]
    return [name] * len(operation.qubits)


def _angles(operation: Operation) -> str:
    text = ",".join(_spelled(angle, 3) for angle in operation.params)
    return text if len(text) <= _LONGEST_ANGLES else f"{text[: _LONGEST_ANGLES - 1]}…"


def _spelled(angle: Angle, digits: int) -> str:
    terms = sorted(_times(factor, str(symbol)) for symbol, factor in angle.symbols)
    number = Angle(angle.pi, angle.radians)
    if eighths := number.eighths():
        terms.append(_times(Fraction(eighths, 4), "π"))
    elif number.pi and not number.radians:
        terms.append(_times(number.pi, "π", digits))
    elif float(number) or not terms:
        terms.append(f"{float(number):.{digits}g}")
    return "+".join(terms).replace("+-", "-")


def _times(factor: Fraction, symbol: str, digits: int = 3) -> str:
    if factor != 1 and any(sign in symbol for sign in "+-*/"):
        symbol = f"({symbol})"
    above, below = factor.as_integer_ratio()
    if max(abs(above), below) > 1024:
        return f"{float(factor):.{digits}g}{symbol}"
    front = {1: "", -1: "-"}.get(above, above)
    return f"{front}{symbol}" + (f"/{below}" if below > 1 else "")


def _width(operation: Operation) -> int:
    if operation.kind in (Kind.CNOT, Kind.SWAP, Kind.BARRIER) or _is_cz(operation):
        return _COLUMN
    name, angles = _names(operation)[0], _angles(operation)
    return max(_COLUMN, _LETTER * len(name) + 12, (_LETTER - 1) * len(angles) + 10)


def _tooltip(operation: Operation) -> str:
    angles = ", ".join(_spelled(angle, 6) for angle in operation.params)
    name = f"r{operation.name}" if operation.kind is Kind.ROTATION else operation.name
    call = f"{name}({angles})" if angles else name
    return f"{call} on {', '.join(map(str, operation.qubits))}"
