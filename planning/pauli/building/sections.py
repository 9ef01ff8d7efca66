"""Cuts a schedule into sections that can each be built afresh: rotations and entanglers alone."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from cnot_core.network import ENTANGLER, Network, Pin, Schedule, Step
from cnot_core.pauli import Pauli, X, Y, Z
from planning.kernels.arrays import BoolArray
from planning.pauli.building.table import bits_of

# A beam's time for each move goes with the square of the wires, so wider circuits go in parts.
_FEW_WIRES, _MOST_WIRES = 128, 512
_MOST_STEPS = 1_000_000


class _Frame:
    """Each wire's letters as Paulis at the section's start, without signs, each in one integer."""

    def __init__(self, size: int) -> None:
        self._size = size
        self.rows = [[0, 1 << w, 1 << w + size, 1 << w | 1 << w + size] for w in range(size)]

    def entangle(self, a: int, p: int, b: int, q: int) -> None:
        first, second = self.rows[a], self.rows[b]
        for letter in (Z, X, Y):
            first[letter] ^= second[q] if letter != p else 0
            second[letter] ^= first[p] if letter != q else 0

    def bits(self, rows: list[int]) -> BoolArray:
        size = self._size
        return bits_of([Pauli(row & (1 << size) - 1, row >> size) for row in rows], size)


@dataclass(eq=False)
class Section:
    """Its entanglers connect its wires, which its own Paulis number from 0."""

    wires: list[int]
    steps: list[Step] = field(default_factory=list)

    @cached_property
    def gates(self) -> list[int]:
        return [step.gate for step in self.steps if step.gate != ENTANGLER]

    @cached_property
    def paulis(self) -> tuple[BoolArray, BoolArray]:
        """Its terms and its outputs, as a `Builder` takes them."""
        (terms, frame), size = self._posed, len(self.wires)
        outputs = frame.bits([row[letter] for row in frame.rows for letter in (Z, X)])
        return frame.bits(terms), outputs.reshape(size, 2, size, 2)

    @cached_property
    def _posed(self) -> tuple[list[int], _Frame]:
        size, terms = len(self.wires), []
        frame, local = _Frame(size), {wire: at for at, wire in enumerate(self.wires)}
        for gate, pins in self.steps:
            (a, p), (b, q) = pins[0], pins[-1]
            if gate == ENTANGLER:
                frame.entangle(local[a], p, local[b], q)
            else:
                terms.append(frame.rows[local[a]][p])
        return terms, frame

    def ends(self, steps: list[Step]) -> list[list[Pin]]:
        """Where other steps for it, on wires from 0, leave each letter of each output."""
        frame = _Frame(len(self.wires))
        for gate, pins in steps:
            if gate == ENTANGLER:
                frame.entangle(*pins[0], *pins[1])
        pin_of = {row[p]: (wire, p) for wire, row in enumerate(frame.rows) for p in range(4)}
        return [[pin_of[pauli] for pauli in row] for row in self._posed[1].rows]


def sections_of(network: Network, schedule: Schedule) -> Iterator[Section | Step]:
    """Sections and the other steps between them, in an order that does what the schedule does."""
    heaviest = max((g.needs[0].weight for g in network.gates if g.is_rotation), default=_MOST_WIRES)
    most_wires = min(_MOST_WIRES, max(_FEW_WIRES, 2 * heaviest))
    section_on: dict[int, Section] = {}  # those still open, which share no wire

    def closed(section: Section) -> Section:
        for wire in section.wires:
            del section_on[wire]
        return section

    for step in schedule.steps:
        if step.gate != ENTANGLER and not network.gates[step.gate].is_rotation:
            yield from (closed(section_on[wire]) for wire, _ in step.pins if wire in section_on)
            yield step
            continue
        a, b = step.pins[0][0], step.pins[-1][0]
        section = section_on.get(a)
        if section is None or section is not section_on.get(b) or len(section.steps) > _MOST_STEPS:
            while True:
                both = {section_on.setdefault(wire, Section([wire])) for wire in (a, b)}
                *others, section = sorted(both, key=lambda s: (len(s.steps), s.wires[0]))
                fits = sum(len(s.wires) for s in both) <= most_wires
                if fits and len(section.steps) <= _MOST_STEPS:
                    break
                yield closed(section)
            for other in others:
                section.wires += other.wires
                section.steps += other.steps
                section_on.update(dict.fromkeys(other.wires, section))
        section.steps.append(step)
    yield from dict.fromkeys(section_on.values())
