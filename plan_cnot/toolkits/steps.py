"""A toolkit's circuit as a list of steps, which is all that the adapters share."""

from collections.abc import Hashable, Iterable, Iterator
from enum import Enum, auto
from typing import Any, NamedTuple


class Role(Enum):
    GATE = auto()  # one of Qiskit's standard operations, by `name`
    PHASE = auto()  # a global phase, which is its one angle
    PAIR = auto()  # the toolkit's own two-qubit gate, which may stay or give way to its `parts`
    BOX = auto()  # always gives way to its `parts`
    OPAQUE = auto()  # stays
    FENCE = auto()  # stays, and needs no edge of a device
    READOUT = auto()  # a fence that measures each of its qubits in the Z basis


class Step(NamedTuple):
    role: Role
    name: str  # of all but a standard gate, any text that equal originals share
    qubits: tuple[Any, ...]
    angles: tuple[Any, ...] = ()  # in half turns: numbers, or SymPy's expressions
    bits: tuple[Hashable, ...] = ()  # all that it tests or writes
    tested: frozenset[Hashable] = frozenset()  # those of its bits that it does not write
    original: Any = None  # what the toolkit needs to write it again, on any qubits
    parts: tuple["Step", ...] = ()


def gate(name: str, qubits: Iterable[Any], *angles: Any) -> Step:
    return Step(Role.GATE, name, tuple(qubits), angles)


def phase(angle: Any) -> Step:
    return Step(Role.PHASE, "", (), (angle,))


def opened(steps: Iterable[Step], *, pairs: bool) -> Iterator[Step]:
    """With boxes, and perhaps pairs, replaced by their parts."""
    for step in steps:
        if step.role is Role.BOX or (pairs and step.role is Role.PAIR):
            yield from opened(step.parts, pairs=pairs)
        else:
            yield step
