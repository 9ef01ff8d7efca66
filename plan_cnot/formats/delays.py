"""How long a delay lasts, in either format."""

import re
from typing import Any

from cnot_core.circuit.operations import Operation
from plan_cnot.formats.qasm.origin import Template

_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9, "ps": 1e-12}
_LITERAL = re.compile(r"delay\s*\[\s*((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\w+)\s*\]")


def delay_seconds(operation: Operation, dt: float) -> float:
    """0 for any other operation, and for a delay whose length is not a plain number."""
    if operation.name != "delay":
        return 0.0
    source: Any = operation.source
    if isinstance(source, Template):
        found = _LITERAL.match(str(source.parts[0]))
        length, unit = (float(found[1]), found[2]) if found else (0, "")
    else:
        length, unit = source.operation.params[0], source.operation.unit
    is_number = isinstance(length, int | float)
    return length * (dt if unit == "dt" else _SECONDS.get(unit, 0.0)) if is_number else 0.0
