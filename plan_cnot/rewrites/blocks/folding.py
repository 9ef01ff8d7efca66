"""One rotation between two CNOTs that undo each other is one rzz, whatever its angle."""

from collections.abc import Sequence

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Kind, Operation
from cnot_core.pauli.letters import X, Y, Z
from plan_cnot.rewrites.blocks.wiring import Wiring
from plan_cnot.rewrites.one_qubit import cliffords
from plan_cnot.rewrites.one_qubit.phase import PhaseSum
from plan_cnot.rewrites.one_qubit.spinors import ROTATION_NAMES

_AXES = (Z, X)  # of a CNOT's control and target
_ONTO_Z = {X: ("h", "h"), Y: ("sx", "sxdg")}  # there and back
_HALF_TURN = pi_times(1)


def fold_rotations(wiring: Wiring, phase: PhaseSum) -> None:
    splitter, operations = cliffords.Splitter(), wiring.operations
    for node in wiring.entanglers():
        if not wiring.sizes[node] or operations[node].kind is not Kind.CNOT:
            continue
        (control, end), (target, other_end) = (
            _one_qubit_gates_after(wiring, node, wire) for wire in operations[node].qubits
        )
        if end is None or end != other_end or operations[end].kind is not Kind.CNOT:
            continue
        between = wiring.gates(control), wiring.gates(target)
        if folded := _folded(operations[node].qubits, between, operations[end].qubits, splitter):
            wiring.replace([node, *control, *target, end], folded[0])
            for part in folded[1]:
                phase.add(part)


def _one_qubit_gates_after(wiring: Wiring, node: int, wire: int) -> tuple[list[int], int | None]:
    """Symbolic ones too, and the node that ends them."""
    nodes, track = [], wiring.later[wire]
    at = track[node]
    while at is not None:
        operation = wiring.operations[at]
        if operation.kind is not Kind.STANDARD or len(operation.qubits) > 1 or operation.clbits:
            break
        nodes.append(at)
        at = track[at]
    return nodes, at


def _folded(
    first: tuple[int, ...],
    between: Sequence[list[Operation]],
    second: tuple[int, ...],
    splitter: cliffords.Splitter,
) -> tuple[list[Operation], list[Angle]] | None:
    """The rotations move before the first CNOT, and the Cliffords after the second."""
    rotations: list[Operation] = []
    ending, phases, flips, entangling = [], [], [], 0
    for side, wire in enumerate(first):
        clifford = 0
        for operation in between[side]:
            parts, phase = splitter.split(operation)
            phases.append(phase)
            for part in parts:
                if isinstance(part, int):
                    clifford = cliffords.times(part, clifford)
                    continue
                letter, sign = cliffords.axis_before(clifford, part[0])
                params = (part[1] if sign > 0 else -part[1],)
                if letter == _AXES[side]:
                    rotations.append(gate(ROTATION_NAMES[letter], wire, params=params))
                    continue
                if (entangling := entangling + 1) > 1:
                    return None
                rotations += _as_rzz(first, (Z, letter) if side else (letter, X), params)
        letter, sign = cliffords.axis_before(clifford, _AXES[second.index(wire)])
        if letter != _AXES[side]:
            return None
        word, phase = cliffords.shortest_words()[clifford]
        ending += [gate(name, wire) for name in word]
        phases.append(phase)
        flips.append(sign < 0)
    # CNOTs that disagree on the sign of one axis leave a Pauli on the other wire.
    paulis = [gate("x", first[1])] * flips[0] + [gate("z", first[0])] * flips[1]
    return [*rotations, *paulis, *ending], phases + [_HALF_TURN] * all(flips)


def _as_rzz(
    wires: tuple[int, ...], letters: tuple[int, int], params: tuple[Angle, ...]
) -> list[Operation]:
    turns = [(_ONTO_Z[p], wire) for p, wire in zip(letters, wires, strict=True) if p != Z]
    there, back = ([gate(names[way], wire) for names, wire in turns] for way in (0, 1))
    return [*there, gate("rzz", *wires, params=params), *back]
