"""The fewest entanglers for a run of steps on two wires, with or without a swap after it.

A Pauli on the two wires is four bits: the first wire's letter, and above it the second's. Up to
one-qubit Cliffords there are just 20 frames, so a breadth-first search is quick.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from cnot_core.network import Pin

# Two pins are an entangler, and one is a rotation. The wires are called 0 and 1.
Shape = tuple[tuple[Pin, ...], ...]
_Frame = tuple[tuple[int, ...], ...]  # for each wire and letter, that Pauli at the run's input

_LETTERS = (1, 2, 3)
_START: _Frame = ((0, 1, 2, 3), (0, 4, 8, 12))


class Way(NamedTuple):
    steps: tuple[tuple[int, tuple[Pin, ...]], ...]  # a rotation's place in the shape, or -1
    outputs: tuple[tuple[Pin, ...], ...]  # for each wire and letter after the run, its pin now
    entanglers: int


class Ways(NamedTuple):
    plain: Way
    mirrored: Way  # the two qubits end on each other's wires
    letters: tuple[int, ...]  # for each wire, one that the run commutes with, or 0


@lru_cache(maxsize=4096)
def ways_of(shape: Shape) -> Ways:
    last, axes = _START, {}
    for place, pins in enumerate(shape):
        if len(pins) == 2:
            last = _entangled(last, pins[0][1], pins[1][1])
        else:
            axes[place] = last[pins[0][0]][pins[0][1]]
    found: dict[int, Way] = {}
    for frame, steps in _completions(axes):
        pin_of = _pins_in(frame)
        if {*last[0]} in map(set, frame):
            outputs = tuple(tuple(pin_of[pauli] for pauli in wire) for wire in last)
            found.setdefault(outputs[0][1][0], Way(steps, outputs, len(steps) - len(axes)))
            if len(found) == 2:
                break
    kept = {pauli for pauli in range(16) if all(_commute(pauli, axis) for axis in axes.values())}
    letters = (
        next((p for p in _LETTERS if own[p] == end[p] and own[p] in kept), 0)
        for own, end in zip(_START, last, strict=True)
    )
    return Ways(found[0], found[1], tuple(letters))


def _completions(axes: dict[int, int]) -> Iterator[tuple[_Frame, tuple]]:
    """Each frame with a shortest way to it that does all the rotations, the nearest first."""
    queue: list[tuple[_Frame, tuple[int, ...], tuple]] = [(_START, tuple(axes), ())]
    seen, reached = set(), set()
    for frame, waiting, steps in queue:
        pin_of, left, blocked = _pins_in(frame), [], 0
        for place in waiting:
            if (axis := axes[place]) in pin_of and not blocked >> axis & 1:
                steps += ((place, (pin_of[axis],)),)
            else:
                left.append(place)
                blocked |= _ANTICOMMUTING[axis]
        if (state := (frozenset(frame[0]), rest := tuple(left))) in seen:
            continue
        seen.add(state)
        if not rest:
            yield frame, steps
        for after, plane, step in _moves(frame):
            if (plane, rest) not in reached:
                reached.add((plane, rest))
                queue.append((after, rest, (*steps, step)))


@lru_cache(maxsize=720)
def _moves(frame: _Frame) -> list[tuple[_Frame, frozenset[int], tuple]]:
    return [
        (after := _entangled(frame, p, q), frozenset(after[0]), (-1, ((0, p), (1, q))))
        for p, q in product(_LETTERS, repeat=2)
    ]


@lru_cache(maxsize=720)
def _pins_in(frame: _Frame) -> dict[int, Pin]:
    return {frame[wire][letter]: (wire, letter) for wire in (0, 1) for letter in range(4)}


def _entangled(frame: _Frame, p: int, q: int) -> _Frame:
    first, second = frame
    return (
        tuple(one if at in (0, p) else one ^ second[q] for at, one in enumerate(first)),
        tuple(one if at in (0, q) else one ^ first[p] for at, one in enumerate(second)),
    )


def _commute(a: int, b: int) -> bool:
    return (a & (b >> 1 & 5 | b << 1 & 10)).bit_count() % 2 == 0


_ANTICOMMUTING = [sum(1 << b for b in range(16) if not _commute(a, b)) for a in range(16)]
