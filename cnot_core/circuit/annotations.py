"""What a circuit of Stim's has beside gates, measurements and resets, as an operation's source."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cnot_core.circuit.operations import Kind, Need, Operation

RECORD, SWEEP, LITERAL, TIMES = "rec", "sweep", "literal", "*"
# A loop is unrolled, with these before its first round, between rounds and after its last.
OPEN, AGAIN, CLOSE = "REPEAT", "AGAIN", "}"


class Target(NamedTuple):
    """A qubit, with a prefix such as "" or "!X"; or a result so far back, a sweep bit, 0 or 1."""

    prefix: str
    number: int = 0

    @property
    def is_qubit(self) -> bool:
        return self.prefix not in (RECORD, SWEEP, LITERAL, TIMES)


class Instruction(NamedTuple):
    """As a source, it is on positions in the operation's qubits."""

    name: str
    tag: str = ""  # with its brackets
    arguments: tuple[float, ...] = ()
    targets: tuple[Target, ...] = ()

    @property
    def qubits(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys([target.number for target in self.targets if target.is_qubit]))

    @property
    def padding(self) -> int:
        """The results that it records without measuring."""
        return len(self.targets) if self.name.startswith(("MPAD", "HERALDED")) else 0

    def relabelled(self, wire_of: Sequence[int] | Mapping[int, int]) -> "Instruction":
        moved = [Target(t.prefix, wire_of[t.number]) if t.is_qubit else t for t in self.targets]
        return Instruction(self.name, self.tag, self.arguments, tuple(moved))


@dataclass(frozen=True)
class Annotation:
    """The source of a barrier that stands for noise, ticks, detectors or the ends of a loop."""

    instructions: tuple[Instruction, ...]


def annotated(instructions: Sequence[Instruction], wires: Sequence[int]) -> Operation:
    """`wires` include those of the instructions."""
    position = {wire: at for at, wire in enumerate(wires)}
    source = Annotation(tuple([one.relabelled(position) for one in instructions]))
    needs = (Need.BOTH,) * len(wires)
    return Operation(Kind.BARRIER, "barrier", tuple(wires), needs, source=source)


def annotations_of(operation: Operation) -> list[Instruction]:
    """On the circuit's wires."""
    source = operation.source
    found = source.instructions if isinstance(source, Annotation) else ()
    return [one.relabelled(operation.qubits) for one in found]


def is_stims(operation: Operation) -> bool:
    return isinstance(operation.source, Annotation | Instruction)


def records(operation: Operation) -> bool:
    """Whether it is a measurement, of one qubit or of a product."""
    source = operation.source
    return operation.kind is Kind.MEASURE or (
        isinstance(source, Instruction) and source.name[0] == "M" and bool(operation.clbits)
    )
