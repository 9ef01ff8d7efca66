"""How much a circuit asks of each wire and each pair."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Self

from cnot_core.circuit.operations import Kind, Operation, flattened
from cnot_core.device import Device

_GATES = (Kind.CNOT, Kind.STANDARD, Kind.CUSTOM)


@dataclass
class Usage:
    pairs: Counter[tuple[int, ...]] = field(default_factory=Counter)  # the lower wire first
    measurements: Counter[int] = field(default_factory=Counter)
    wires: set[int] = field(default_factory=set)  # that anything but a barrier acts on
    levels: dict[int, int] = field(default_factory=dict)  # the layer of a wire's last pair
    waiting: dict[int, int] = field(default_factory=dict)  # in layers, after its first pair
    instructions: dict[int, Counter[str]] = field(default_factory=dict)  # such as reset
    is_movable: bool = True  # no gate is on more than two wires

    @classmethod
    def of(cls, operations: Iterable[Operation]) -> Self:
        usage, pairs = cls(), []
        for kind, name, wires, *_ in flattened(operations):
            if kind is Kind.BARRIER:
                continue
            usage.wires.update(wires)
            if kind in (Kind.MEASURE, Kind.OTHER, Kind.CUSTOM):
                for wire in wires if len(wires) == 1 or name == "delay" else ():
                    usage.instructions.setdefault(wire, Counter())[name] += 1
            if kind is Kind.MEASURE:
                usage.measurements.update(wires)
            elif len(wires) > 1 and kind in _GATES:
                usage.is_movable &= len(wires) == 2
                pairs.append(wires[:2] if wires[0] < wires[1] else wires[1::-1])
        usage.pairs.update(pairs)
        usage.levels, usage.waiting = _levels(pairs), _levels(reversed(pairs))
        for pair, count in usage.pairs.items():
            for wire in pair:
                usage.waiting[wire] -= count
        return usage


def demands_of(operations: Iterable[Operation], device: Device) -> Iterator[Operation]:
    """Those, in blocks too, that the device has only on some wires. A delay is one on each."""
    for operation in flattened(operations) if device.only_on else ():
        if operation.name not in device.only_on:
            continue
        if operation.name == "delay":
            yield from (operation.on([wire]) for wire in operation.qubits)
        elif operation.kind in (Kind.MEASURE, Kind.OTHER, Kind.CUSTOM):
            yield operation


def _levels(pairs: Iterable[tuple[int, ...]]) -> dict[int, int]:
    level: dict[int, int] = defaultdict(int)
    for a, b in pairs:
        level[a] = level[b] = max(level[a], level[b]) + 1
    return dict(level)
