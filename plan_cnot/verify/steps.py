"""Operations in the verifier's terms: rotations, definitions, and what is opaque."""

import math
import random
from collections import Counter
from collections.abc import Container, Hashable, Iterator

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.branches import without_lone_swaps
from cnot_core.circuit.operations import Circuit, Kind, Operation
from plan_cnot.verify.branches import opened
from plan_cnot.verify.rotations import ROTATIONS, Rotations

_KNOWN_KINDS = (Kind.CNOT, Kind.SWAP, Kind.STANDARD)
_KINDS_WITH_INSIDES = (Kind.CUSTOM, Kind.CONTROL_FLOW)


class Valuation:
    """Gives each symbol a random value: what holds at a random point holds everywhere."""

    def __init__(self) -> None:
        self._draw = random.Random(0)
        self._symbols: dict[Hashable, float] = {}

    @property
    def has_expressions(self) -> bool:
        """Whether some symbol is more than a name, so that two of them might be related."""
        return any(not str(symbol).isidentifier() for symbol in self._symbols)

    def rotations(self, gate: Operation) -> Rotations:
        """Of a gate that `is_known`."""
        kind = gate.kind
        name = gate.name if kind is Kind.STANDARD else "cx" if kind is Kind.CNOT else "swap"
        return ROTATIONS[name](*map(self._value, gate.params))

    def _value(self, angle: Angle) -> float:
        # Every gate has a period of 4π, and whole turns would only cost precision.
        numerator, denominator = angle.pi.as_integer_ratio()
        radians = float(angle.radians)
        if abs(radians) > 4 * math.pi:
            radians = 2 * math.atan2(math.sin(radians / 2), math.cos(radians / 2))
        total = numerator % (4 * denominator) / denominator * math.pi + radians
        for symbol, coefficient in angle.symbols:
            if symbol not in self._symbols:
                self._symbols[symbol] = self._draw.uniform(1, 2)
            total += float(coefficient) * self._symbols[symbol]
        return total


def is_known(operation: Operation) -> bool:
    return operation.kind in _KNOWN_KINDS and not operation.clbits


def identity(operation: Operation) -> Hashable:
    """Equal for operations that do the same to their operands, whichever file they are in."""
    body = tuple((inner.qubits, identity(inner)) for inner in operation.body)
    return operation._replace(qubits=(), body=(), line=0), body


def aligned(before: Circuit, after: Circuit) -> tuple[list[Operation], list[Operation]]:
    """Both circuits, with definitions and control flow unfolded unless used equally often."""
    before, after = (c.with_operations(without_lone_swaps(c.operations)) for c in (before, after))
    first, second = (
        Counter(identity(op) for op in circuit.operations if op.kind in _KINDS_WITH_INSIDES)
        for circuit in (before, after)
    )
    shared = {gate for gate, count in first.items() if second[gate] == count}

    def spelled_out(circuit: Circuit) -> list[Operation]:
        operations: list[Operation] = []
        for op in unfolded(circuit, shared):
            opens = op.kind is Kind.CONTROL_FLOW and identity(op) not in shared
            operations += opened(op) if opens else [op]
        return operations

    return spelled_out(before), spelled_out(after)


def unfolded(circuit: Circuit, kept: Container[Hashable] = ()) -> Iterator[Operation]:
    """Defined gates give way to their definitions, but for the identities `kept`."""
    origin = circuit.origin
    for op in circuit.operations:
        opens = op.kind is Kind.CUSTOM and not op.clbits and identity(op) not in kept
        if opens and origin and (inside := origin.definition(op)):
            for part in unfolded(Circuit(inside.width, inside.operations, origin=origin)):
                yield part.relabelled(op.qubits)._replace(line=op.line)
        else:
            yield op


def describe(operation: Operation) -> str:
    """For messages: "cx on qubits 0, 2 (line 7)"."""
    noun = "qubit" if len(operation.qubits) == 1 else "qubits"
    wires = f" on {noun} {', '.join(map(str, operation.qubits[:6]))}" if operation.qubits else ""
    more = ", …" if len(operation.qubits) > 6 else ""
    return operation.name + wires + more + (f" (line {operation.line})" if operation.line else "")
