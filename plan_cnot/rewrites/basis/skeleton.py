"""A circuit as its runs of one-qubit gates, and the operations between them."""

from collections.abc import Iterator
from itertools import chain

from cnot_core.circuit.operations import Kind, Operation

Gap = list[Operation]  # a run of one-qubit gates, which is rewritten in place


class Skeleton:
    def __init__(self) -> None:
        self.steps: list[tuple[Operation, list[Gap]]] = []  # with the gap before each operand
        self.ends: dict[int, Gap] = {}  # the last gap of each wire
        self._rows: list[list[Operation]] = []

    def gap(self, wire: int) -> Gap:
        gap = self.ends.get(wire)
        return self._open(wire) if gap is None else gap

    def add(self, operation: Operation) -> None:
        """Anything but a one-qubit gate."""
        self.steps.append((operation, list(map(self.gap, operation.qubits))))
        self._rows.append([operation])
        for wire in operation.qubits:
            self._open(wire)

    def measured_gaps(self) -> set[int]:
        """The ids of those before a final measurement, where phases do not matter."""
        found, going_on = set[int](), {wire for wire, gap in self.ends.items() if gap}
        for operation, gaps in reversed(self.steps):
            if operation.kind is Kind.MEASURE and going_on.isdisjoint(operation.qubits):
                found.update(map(id, gaps))
            if operation.kind is not Kind.BARRIER or any(gaps):
                going_on.update(operation.qubits)
        return found

    def operations(self) -> Iterator[Operation]:
        """Runs come as early as they can, so that final measurements stay together."""
        return chain.from_iterable(self._rows)

    def _open(self, wire: int) -> Gap:
        gap = self.ends[wire] = []
        self._rows.append(gap)
        return gap
