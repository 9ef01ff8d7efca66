"""Whether a circuit is the same after it has been put into another format and read back."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.operations import Circuit, Kind, Need, Operation
from plan_cnot.verify.equivalence import Answer, Verdict, compare
from plan_cnot.verify.steps import is_known, unfolded
from plan_cnot.verify.valuation import Valuation

_EXITS = ("break_loop", "continue_loop")  # which have qubits in Qiskit, and none in OpenQASM


class Side(NamedTuple):
    circuit: Circuit
    number: Callable[[Angle], Angle]  # an angle's value at a point that both sides agree on
    bit_of: Mapping[int, int] | None = None  # for each of its classical wires, the other side's


def compare_formats(first: Side, second: Side) -> Verdict:
    """Compares gates, measurements, the stated global phases, and the place and bodies of all else.

    The formats have no common form for conditions and classical statements, which are not read.
    """
    phases = [side.number(side.circuit.phase) for side in (first, second)]
    has_more = any(op.kind is Kind.CUSTOM and not op.qubits for op in first.circuit.operations)
    if not (has_more or any(phase.symbols for phase in phases)) and phases_differ(*phases):
        return Verdict(Answer.DIFFERENT, "their global phases differ")
    outlines = (
        Circuit(side.circuit.width, tuple(_outline(side, side.circuit.operations)))
        for side in (first, second)
    )
    return compare(next(outlines), next(outlines))


def phases_differ(first: Angle, second: Angle) -> bool:
    """By more than whole turns and the rounding of a float."""
    gap = math.remainder(Valuation().value(first - second), math.tau)
    return abs(gap) > 1e-9 * (1 + abs(first.pi) + abs(first.radians))


def _outline(side: Side, operations: Iterable[Operation]) -> Iterator[Operation]:
    for op in unfolded(side.circuit.with_operations(operations)):
        kind, name, qubits, needs = op[:4]
        if kind is Kind.CONTROL_FLOW:
            body = list(_outline(side, (inner.relabelled(qubits) for inner in op.body)))
            used = sorted({qubit for inner in body for qubit in inner.qubits})
            fence = _marker("a block's edge", used)
            yield from (fence, *body, fence) if used else ()
        elif is_known(op):
            yield Operation(kind, name, qubits, needs, tuple(map(side.number, op.params)))
        elif kind is Kind.MEASURE:
            bits = tuple(side.bit_of[bit] for bit in op.clbits) if side.bit_of else op.clbits
            yield Operation(kind, name, qubits, needs, clbits=bits)
        elif kind is Kind.CUSTOM and qubits:
            yield _marker("an opaque gate", qubits)
        elif kind is Kind.OTHER and name not in _EXITS:
            yield from (_marker(name, [qubit]) for qubit in qubits)


def _marker(name: str, qubits: Sequence[int]) -> Operation:
    return Operation(Kind.OTHER, name, tuple(qubits), (Need.BOTH,) * len(qubits))
