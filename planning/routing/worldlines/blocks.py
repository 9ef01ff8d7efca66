"""A schedule as blocks on two qubits, in an order that leaves free what commutes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from cnot_core.network import ENTANGLER, Network, Step
from planning.routing.worldlines.pairs import Ways, ways_of

_LONGEST = 64  # steps of a block, which keeps the search for its ways short


@dataclass(eq=False)
class Block:
    qubits: tuple[int, int]
    steps: list[Step] = field(default_factory=list)
    # On each of its qubits, the blocks of one run may go in any order.
    runs: list[int] = field(default_factory=list)
    era: int = 0  # the number of fences before it

    @cached_property
    def ways(self) -> Ways:
        first, shape = self.qubits[0], []
        for _, pins in self.steps:
            local = [(int(qubit != first), letter) for qubit, letter in pins]
            shape.append(tuple(local[::-1] if local[0][0] else local))
        return ways_of(tuple(shape))


class Blocks:
    """A gate that is no rotation is a fence, which no block passes. None may need an edge."""

    def __init__(self, network: Network, steps: Iterable[Step]) -> None:
        self.blocks: list[Block] = []
        self.openings: list[list[Step]] = []  # for each run, the rotations that come before it
        self.fences: list[list[Step]] = []  # each with the rotations before it
        waiting: dict[int, list[Step]] = defaultdict(list)
        open_runs: dict[int, tuple[int, int]] = {}  # for a qubit, the run and its letter
        for item in _gathered(network, steps):
            if isinstance(item, Block):
                for qubit, letter in zip(item.qubits, item.ways.letters, strict=True):
                    if not letter or open_runs.get(qubit, (0, 0))[1] != letter:
                        open_runs[qubit] = len(self.openings), letter
                        self.openings.append(waiting.pop(qubit, []))
                    item.runs.append(open_runs[qubit][0])
                item.era = len(self.fences)
                self.blocks.append(item)
            elif network.gates[item.gate].is_rotation:
                ((qubit, letter),) = item.pins
                waiting[qubit].append(item)
                if open_runs.get(qubit, (0, letter))[1] != letter:
                    del open_runs[qubit]
            else:
                before = [step for qubit, _ in item.pins for step in waiting.pop(qubit, ())]
                self.fences.append([*before, item])
                open_runs.clear()
        self.ending = [step for rotations in waiting.values() for step in rotations]
        self.qubits = sorted({qubit for block in self.blocks for qubit in block.qubits})

    @cached_property
    def levels(self) -> list[int]:
        """For each block, the first step that the order allows and both its qubits have free."""
        busy: dict[int, int] = defaultdict(int)  # a bit for each step
        floors: dict[int, int] = {}  # of the runs
        levels, era, era_floor, top = [], 0, 0, 0
        for block in self.blocks:
            if block.era != era:
                era, era_floor = block.era, top
            (a, b), (first, second) = block.qubits, block.runs
            floor = max(
                era_floor,
                floors.setdefault(first, busy[a].bit_length()),
                floors.setdefault(second, busy[b].bit_length()),
            )
            taken = (busy[a] | busy[b]) >> floor
            levels.append(level := floor + (~taken & taken + 1).bit_length() - 1)
            busy[a] |= 1 << level
            busy[b] |= 1 << level
            top = max(top, level + 1)
        return levels


def _gathered(network: Network, steps: Iterable[Step]) -> Iterator[Block | Step]:
    """Each block runs from an entangler to the last on that pair before either joins another."""
    items: list[Block | Step | None] = []
    last: dict[int, Block] = {}
    since: dict[int, list[int]] = defaultdict(list)  # a qubit's rotations after its last block
    for step in steps:
        if step.gate != ENTANGLER:
            if not network.gates[step.gate].is_rotation:
                last.clear()
            since[step.pins[0][0]].append(len(items))
            items.append(step)
            continue
        (a, _), (b, _) = step.pins
        block, between = last.get(a), since.pop(a, []) + since.pop(b, [])
        if block and block is last.get(b) and len(block.steps) + len(between) < _LONGEST:
            for at in between:
                block.steps.append(items[at])  # type: ignore[arg-type]
                items[at] = None
        else:
            items.append(block := Block((a, b)))
            last[a] = last[b] = block
        block.steps.append(step)
    return filter(None, items)
