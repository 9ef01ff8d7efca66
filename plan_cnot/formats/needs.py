"""What a gate needs of its operands, judged by its body."""

from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush

from cnot_core.circuit.operations import Kind, Need, Operation, without_swaps
from cnot_core.pauli import Pauli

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
    """Pushes a Pauli operator through the steps that touch it, to see if it comes out the same."""
    pauli = first = Pauli.on(qubit, start)
    waiting, reached, last = list(touching[qubit]), {qubit}, -1
    for _ in range(_MAX_STEPS):
        if not waiting:
            return pauli == first
        if (position := heappop(waiting)) <= last:
            continue
        last = position
        if (pushed := _pushed_through(steps[position], pauli)) is None:
            return False
        pauli = pushed
        for wire in steps[position].qubits:
            if wire not in reached and pauli.letter(wire):
                reached.add(wire)
                for later in touching[wire]:
                    heappush(waiting, later)
    return False


def _pushed_through(operation: Operation, pauli: Pauli) -> Pauli | None:
    """None where we give up. That includes any Y, as no need tells what commutes with it."""
    wires = operation.qubits
    if operation.kind is Kind.CNOT:
        pauli = pauli.after_cnot(*wires)
        return None if pauli.z & pauli.x else pauli
    if operation.kind is Kind.STANDARD and operation.name == "h":
        return pauli.after_hadamard(*wires)
    needs = zip(wires, operation.needs, strict=True)
    return pauli if all(pauli.letter(wire) in (0, need) for wire, need in needs) else None
