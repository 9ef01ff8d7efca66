"""Finds the gates that only give each outcome of the final measurements a phase."""

from collections.abc import Sequence
from operator import attrgetter

from cnot_core.circuit.endings import sealing_measurements
from cnot_core.circuit.operations import Kind, Operation
from plan_cnot.rewrites.known.knowledge import ENTANGLER_LETTERS, Fingerprints, is_gate, needed


def hidden_phases(operations: Sequence[Operation], width: int) -> set[int]:
    """Their positions, and those of the CNOTs that meet their twins once they have gone.

    Going backwards, a final measurement makes Z known as a reset does going forwards.
    """
    hidden: set[int] = set()
    if Kind.MEASURE not in map(attrgetter("kind"), operations):
        return hidden
    final, prints = sealing_measurements(operations), Fingerprints(width)
    later: list[list[int]] = [[] for _ in range(width)]  # on each wire, the nearest last
    if not final:
        return hidden
    last = max(final)
    for passed in prints.while_known(operations[last::-1], last - min(final) + 1):
        operation = operations[position := last - passed]
        wires = operation.qubits
        if position in final:
            prints.learn(wires[0])
        elif is_gate(operation) and _is_phase(operation, prints):
            hidden.add(position)
            continue
        else:
            prints.follow(operation, -1)
        if operation.kind is Kind.CNOT and is_gate(operation):
            first, second = later[wires[0]], later[wires[1]]
            if first and first[-1:] == second[-1:] and operations[first[-1]][:6] == operation[:6]:
                hidden.update((position, first.pop(), second.pop()))
                continue
        for wire in wires:
            later[wire].append(position)
    return hidden


def _is_phase(gate: Operation, prints: Fingerprints) -> bool:
    wires = gate.qubits
    if letters := ENTANGLER_LETTERS.get(gate.name):
        return not (prints.of([(wires[0], letters[0])]) or prints.of([(wires[1], letters[1])]))
    if turns := prints.turns_of(gate)[0]:
        busy = (turn for turn in turns if turn.quarters != 0)
        return not any(prints.of(zip(wires, turn.letters, strict=True)) for turn in busy)
    return not any(prints.of([factor]) for factor in needed(gate))
