"""One-qubit gates as Clifford gates, T and rz, with no angle rounded.

Whatever keeps the axis of the next rotation or CNOT is handed through it. That leaves at most one
Clifford gate before each, and the rest at the ends of the wires.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Kind
from cnot_core.pauli.letters import X, Y, Z
from plan_cnot.rewrites.basis.skeleton import Gap, Skeleton
from plan_cnot.rewrites.one_qubit import cliffords
from plan_cnot.rewrites.one_qubit.cliffords import quarter_turns, shortest_words, times
from plan_cnot.rewrites.one_qubit.phase import PhaseSum
from plan_cnot.rewrites.one_qubit.spinors import Turn

_QUARTER = pi_times(1, 2)
_ONTO_Z = {Z: 0, X: quarter_turns(Y, -1), Y: quarter_turns(X, 1)}
_T_GATES = {1: ("t", pi_times(-1, 8)), -1: ("tdg", pi_times(1, 8))}  # and the phase they lack


@dataclass
class _Wording:
    """Each gap's rotations about Z, each after a Clifford, and its last Clifford."""

    gaps: list[tuple[Gap, int, list[tuple[int, Angle | int]], int]] = field(default_factory=list)
    spread: int = 0  # Paulis copied by CNOTs
    length: int = 0  # in Clifford gates


def write_words(skeleton: Skeleton, phase: PhaseSum) -> None:
    splitter, words = cliffords.Splitter(), shortest_words()
    parts: dict[int, list[int | Turn]] = defaultdict(list)
    for gap in (*(gap for _, gaps in skeleton.steps for gap in gaps), *skeleton.ends.values()):
        for operation in gap:
            found, own_phase = splitter.split(operation)
            parts[id(gap)] += found
            phase.add(own_phase)
    # A Pauli that a CNOT copies may meet others and cancel, or end on many wires.
    measured = skeleton.measured_gaps()
    best = _wording(skeleton, parts, measured, spreads=True)
    if best.spread:
        best = min(_wording(skeleton, parts, measured, spreads=False), best, key=lambda w: w.length)
    phase.add(_QUARTER * best.spread)
    named = cache(gate)

    def write(clifford: int, gap: Gap, wire: int) -> None:
        if clifford:
            word, lacking = words[clifford]
            gap += [named(name, wire) for name in word]
            phase.add(lacking)

    for gap, wire, rotations, last in best.gaps:
        gap.clear()
        for clifford, angle in rotations:
            write(clifford, gap, wire)
            if isinstance(angle, int):
                gap.append(named(_T_GATES[angle][0], wire))
                phase.add(_T_GATES[angle][1])
            else:
                gap.append(gate("rz", wire, params=(angle,)))
        write(last, gap, wire)


def _wording(
    skeleton: Skeleton, parts: dict[int, list[int | Turn]], measured: set[int], spreads: bool
) -> _Wording:
    wording, words = _Wording(), shortest_words()
    waiting: dict[int, int] = defaultdict(int)  # what has been handed on to each wire's next gap

    def close(gap: Gap, wire: int, axis: int | None, may_flip: bool = False) -> bool:
        """Whether what is handed on negates the axis."""
        if not (gap or waiting[wire]):
            return False
        rotations, last = _rotations(waiting[wire], parts[id(gap)]) if gap else ([], waiting[wire])
        last, waiting[wire], flips = _handed_on(last, axis, may_flip) if axis else (last, 0, False)
        if gap or last:
            wording.gaps.append((gap, wire, rotations, last))
            wording.length += len(words[last][0]) + sum(len(words[c][0]) for c, _ in rotations)
        return flips

    for operation, gaps in skeleton.steps:
        if operation.kind is not Kind.CNOT:
            for wire, gap in zip(operation.qubits, gaps, strict=True):
                close(gap, wire, Z if id(gap) in measured else None)
                waiting[wire] = 0
            continue
        control, target = operation.qubits
        copies_x, copies_z = close(gaps[0], control, Z, spreads), close(gaps[1], target, X, spreads)
        if copies_x:
            waiting[target] = times(quarter_turns(X, 2), waiting[target])
        if copies_z:
            waiting[control] = times(waiting[control], quarter_turns(Z, 2))
        wording.spread += copies_x + copies_z
    for wire, gap in skeleton.ends.items():
        close(gap, wire, None)
    return wording


def _rotations(clifford: int, parts: list[int | Turn]) -> tuple[list[tuple[int, Angle | int]], int]:
    """A T gate's angle is 1 or -1."""
    rotations: list[tuple[int, Angle | int]] = []
    for part in parts:
        if isinstance(part, int):
            clifford = times(part, clifford)
            continue
        letter, angle = part
        onto_z = _ONTO_Z[letter]
        before, clifford, flips = _handed_on(times(onto_z, clifford), Z, True)
        clifford = times(cliffords.inverse(onto_z), clifford)
        eighths = angle.eighths()
        if rotations and not before:
            before, earlier = rotations.pop()
            earlier = pi_times(earlier, 4) if isinstance(earlier, int) else earlier
            angle = earlier - angle if flips else earlier + angle
            eighths, flips = angle.eighths(), False
        if eighths is None:
            rotations.append((before, -angle if flips else angle))
            continue
        eighths = -eighths if flips else eighths
        odd = (0, 1, 0, -1)[eighths % 4]
        clifford = times(clifford, quarter_turns(Z, (eighths - odd) // 2 % 8))
        if odd:
            rotations.append((before, odd))
        else:
            clifford = times(clifford, before)
    return rotations, clifford


@cache
def _handed_on(clifford: int, axis: int, may_flip: bool) -> tuple[int, int, bool]:
    """The least that must stay, the rest, which keeps the axis, and whether that negates it."""
    words, choices = shortest_words(), []
    for staying, (word, _) in words.items():
        rest = times(clifford, cliffords.inverse(staying))
        letter, sign = cliffords.axis_before(rest, axis)
        if letter == axis and (sign > 0 or may_flip):
            choices.append(((len(word), sign < 0, len(words[rest][0])), staying, rest, sign < 0))
    return min(choices, key=lambda choice: choice[0])[1:]
