"""One-qubit Cliffords as numbers below 48: each of the 24 with either sign. 0 is the identity."""

import math
from functools import cache

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.gates import gate, rotations_of
from cnot_core.circuit.operations import Operation
from cnot_core.pauli.letters import X, Z
from plan_cnot.rewrites.one_qubit import spinors
from plan_cnot.rewrites.one_qubit.spinors import Spinor, Turn

_GATES = ("h", "s", "sdg", "x", "z", "y", "sx", "sxdg")  # ties go to those that all files have


def _key(spinor: Spinor) -> tuple[int, ...]:
    return tuple(round(8 * part) for z in spinor for part in (z.real, z.imag))


def _group() -> dict[tuple[int, ...], Spinor]:
    found, waiting = {_key(spinors.ONE): spinors.ONE}, [spinors.ONE]
    for spinor in waiting:
        for letter in (X, Z):
            new = spinors.times(spinors.turn(letter, math.pi / 2), spinor)
            if found.setdefault(_key(new), new) is new:
                waiting.append(new)
    return found


_SPINORS = list(_group().values())
_NUMBERS = {_key(spinor): number for number, spinor in enumerate(_SPINORS)}


@cache
def times(later: int, earlier: int) -> int:
    return _NUMBERS[_key(spinors.times(_SPINORS[later], _SPINORS[earlier]))]


@cache
def inverse(clifford: int) -> int:
    return _NUMBERS[_key(spinors.inverse(_SPINORS[clifford]))]


@cache
def quarter_turns(letter: int, count: int) -> int:
    """The count matters modulo 8."""
    return _NUMBERS[_key(spinors.turn(letter, count * math.pi / 2))]


@cache
def axis_before(clifford: int, letter: int) -> tuple[int, int]:
    """The letter and sign of the Pauli that it turns into this one."""
    axis = spinors.axis_before(_SPINORS[clifford], letter, 1e-9)
    assert axis
    return axis


@cache
def shortest_words() -> dict[int, tuple[tuple[str, ...], Angle]]:
    """For each, shortest first: gates in order of time, and the phase that they lack."""
    minus = quarter_turns(Z, 4)
    words: dict[int, tuple[tuple[str, ...], Angle]] = {0: ((), Angle()), minus: ((), pi_times(1))}
    gates, waiting = [(name, *Splitter().split(gate(name, 0))) for name in _GATES], [0]
    for clifford in waiting:
        word, lacking = words[clifford]
        for name, (element,), phase in gates:
            if (new := times(element, clifford)) not in words:
                words[new] = (*word, name), lacking - phase
                words[times(minus, new)] = (*word, name), lacking - phase + pi_times(1)
                waiting.append(new)
    return words


class Splitter:
    """Remembers each standard gate as Cliffords and other rotations, whose angles stay exact."""

    def __init__(self) -> None:
        self._known: dict[tuple[str, int], tuple[tuple[list[int | Turn], Angle], object]] = {}

    def split(self, operation: Operation) -> tuple[list[int | Turn], Angle]:
        """The parts in order of time, and the phase."""
        name, params = operation.name, operation.params
        known = self._known.get((name, id(params)))
        if known is None:
            known = self._known[name, id(params)] = _parts(name, params), params
        return known[0]


def _parts(name: str, params: tuple[Angle, ...]) -> tuple[list[int | Turn], Angle]:
    turns, phase = rotations_of(name, [angle.as_read().reduced() for angle in params])
    parts: list[int | Turn] = []
    for letter, angle in turns:
        eighths = angle.eighths()
        if eighths is None or eighths % 2:
            parts.append((letter, angle))
        elif parts and isinstance(parts[-1], int):
            parts[-1] = times(quarter_turns(letter, eighths // 2 % 8), parts[-1])
        else:
            parts.append(quarter_turns(letter, eighths // 2 % 8))
    return parts, phase
