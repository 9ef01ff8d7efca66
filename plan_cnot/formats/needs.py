"""What a gate needs of its operands, judged by its body."""

from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush

from cnot_core.circuit.operations import Kind, Need, Operation, without_swaps

_MAX_STEPS = 20_000  # for one operand; giving up is sound, since BOTH always is


def needs_of(body: Sequence[Operation], width: int) -> tuple[Need, ...]:
    """Z where the body provably commutes with Z, else X where it does with X, else BOTH."""
    steps = list(without_swaps(body))
    touching: dict[int, list[int]] = defaultdict(list)
    for position, operation in enumerate(steps):
        for qubit in operation.qubits:
            touching[qubit].append(position)
    return tuple(
        next((p for p in (Need.Z, Need.X) if _commutes(steps, touching, qubit, p)), Need.BOTH)
        for qubit in range(width)
    )


def _commutes(
    steps: list[Operation], touching: dict[int, list[int]], qubit: int, start: Need
) -> bool:
    """Pushes a Pauli operator through the steps that touch it, to see if it comes out the same.

    Its letters are Need's bits. Signs arise only by way of Y, at which we give up.
    """
    pauli: dict[int, int] = defaultdict(int, {qubit: start})
    waiting, reached, last = list(touching[qubit]), {qubit}, -1
    for _ in range(_MAX_STEPS):
        if not waiting:
            return {wire: letter for wire, letter in pauli.items() if letter} == {qubit: start}
        if (position := heappop(waiting)) <= last:
            continue
        last = position
        if not _push_through(steps[position], pauli):
            return False
        for wire in steps[position].qubits:
            if pauli[wire] and wire not in reached:
                reached.add(wire)
                for later in touching[wire]:
                    heappush(waiting, later)
    return False


def _push_through(operation: Operation, pauli: dict[int, int]) -> bool:
    wires = operation.qubits
    if operation.kind is Kind.CNOT:
        control, target = wires
        pauli[control] ^= pauli[target] & Need.Z
        pauli[target] ^= pauli[control] & Need.X
        return Need.BOTH not in (pauli[control], pauli[target])
    if operation.kind is Kind.STANDARD and operation.name == "h":
        pauli[wires[0]] = pauli[wires[0]] and pauli[wires[0]] ^ Need.BOTH
        return True
    return all(pauli[wire] in (0, need) for wire, need in zip(wires, operation.needs, strict=True))
