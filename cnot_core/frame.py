"""A circuit with its CNOTs taken out: the other gates, the vectors they need, and their order.

Each wire holds two bit vectors over the inputs, both a unit vector at first: z, the parity that it
carries, and x, its vector of the dual basis. cx(c, t) does `z[t] ^= z[c]; x[c] ^= x[t]`. Any CNOTs
that bring each gate's vectors onto some wires, in an order that respects `predecessors`, and end
with `outputs` on the wires, make an equivalent circuit.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from cnot_core.circuit.operations import Kind, Need, Operation, flattened, without_swaps
from cnot_core.pauli import ParityFrame
from cnot_core.task import Task


class Vectors(NamedTuple):
    """Either is 0 where it is not needed."""

    z: int
    x: int


class FramedGate(NamedTuple):
    operation: Operation
    operands: tuple[Vectors, ...]
    predecessors: tuple[int, ...]  # the earlier gates that it does not commute with


@dataclass(frozen=True)
class Frame:
    gates: tuple[FramedGate, ...]
    outputs: tuple[Vectors, ...]


class Placement(Enum):
    """The wires on which a plan may put a gate, once they hold its vectors."""

    ANYWHERE = auto()
    ON_AN_ARC = auto()  # its two operands, in order
    IN_PLACE = auto()


def placement(operation: Operation, task: Task) -> Placement:
    if operation.kind is Kind.BARRIER:
        # A barrier on other wires is one that swaps have crossed, unless relabelling is free.
        return Placement.ANYWHERE if task.permute else Placement.IN_PLACE
    if task.coupling is None or all(
        len(inner.qubits) < 2 or inner.kind is Kind.BARRIER for inner in flattened([operation])
    ):
        return Placement.ANYWHERE
    if len(operation.qubits) == 2 and operation.kind is not Kind.CONTROL_FLOW:
        return Placement.ON_AN_ARC
    return Placement.IN_PLACE


def frame_of(operations: Sequence[Operation], width: int) -> Frame:
    """Takes time quadratic in the number of gates. Split the circuit's ending off first."""
    units = [1 << wire for wire in range(width)]
    held = ParityFrame(units, units)
    z, x = held.z, held.x
    gates: list[FramedGate] = []
    for operation in without_swaps(operations):
        if operation.kind is Kind.CNOT:
            held.cnot(*operation.qubits)
            continue
        operands = tuple(
            Vectors(z[wire] if need & Need.Z else 0, x[wire] if need & Need.X else 0)
            for wire, need in zip(operation.qubits, operation.needs, strict=True)
        )
        gate = FramedGate(operation, operands, ())
        earlier = tuple(i for i, other in enumerate(gates) if _keep_order(other, gate))
        gates.append(gate._replace(predecessors=earlier))
    return Frame(tuple(gates), tuple(map(Vectors, z, x)))


def _keep_order(first: FramedGate, second: FramedGate) -> bool:
    if not set(first.operation.clbits).isdisjoint(second.operation.clbits):
        return True
    return any(
        (a.z & b.x).bit_count() & 1 or (a.x & b.z).bit_count() & 1
        for a in first.operands
        for b in second.operands
    )
