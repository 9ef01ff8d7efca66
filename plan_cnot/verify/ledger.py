"""An operator kept as a list of entries followed by one Clifford gate.

An entry is a non-Clifford Pauli rotation, or an opaque operation with the Paulis that it needs.
All are written in the basis of the circuit's input. Running one circuit forwards and then another
backwards cancels entries in pairs, and leaves nothing if the two do the same.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cache

from cnot_core.circuit.operations import Need

TOLERANCE = 1e-11  # radians; what printing angles as decimals may cost
_QUARTER = math.pi / 2

# (k, x, z, clashes) is i^k · X^x · Z^z, with one bit of x and z for each input qubit. Bit j of
# `clashes` is set if it anticommutes with entry j. That is linear, so products keep it current,
# and one bit_length() tells whether a gate commutes with everything after some entry.
Pauli = tuple[int, int, int, int]
_Z, _X = 0, 1  # wire w's Z is row 2w, and its X is row 2w + 1


class Ledger:
    def __init__(self, width: int) -> None:
        self._rows = [row for qubit in range(width) for row in _unit_rows(qubit)]
        self._next_entry = 0
        self._rotations: dict[tuple[int, int], list[tuple[int, float]]] = {}  # (entry, angle)
        self._dust: dict[tuple[int, int], float] = {}  # angles too small to stand in the way
        self._opaque: dict[Hashable, list[tuple[int, dict[Hashable, int]]]] = {}
        self._on_clbit: dict[int, list[int]] = defaultdict(list)

    def cnot(self, control: int, target: int) -> None:
        rows = self._rows
        rows[2 * target] = _times(rows[2 * control], rows[2 * target])
        rows[2 * control + 1] = _times(rows[2 * control + 1], rows[2 * target + 1])

    def hadamard(self, wire: int) -> None:
        rows = self._rows
        rows[2 * wire], rows[2 * wire + 1] = rows[2 * wire + 1], rows[2 * wire]

    def rotate(self, letters: str, wires: Sequence[int], angle: float) -> None:
        """Merges with the last rotation about the same Pauli, if all that came since commutes."""
        power, factors = _factors(letters)
        rows = [2 * wires[operand] + half for operand, half in factors]
        pauli = self._rows[rows[0]]
        for row in rows[1:]:
            pauli = _times(pauli, self._rows[row])
        k, x, z, clashes = pauli
        k += power
        quarters = angle / _QUARTER
        if quarters != round(quarters):
            sign = -1 if (k - (x & z).bit_count()) & 2 else 1
            quarters = sign * self._enter((x, z), sign * angle, clashes, rows)
        if turns := round(quarters) % 4:
            # A row that anticommutes with P becomes row · exp(-iθP).
            factor = (2, 0, 0, 0) if turns == 2 else (k + turns + 2, x, z, clashes)
            for row in rows:
                self._rows[row ^ 1] = _times(self._rows[row ^ 1], factor)

    def push(
        self, what: Hashable, wires: Sequence[int], needs: Sequence[Need], clbits: Sequence[int]
    ) -> None:
        """Enters an opaque operation. If `what` is None, the order of its wires is no matter."""
        key, rows = self._labelled(what, wires, needs)
        entries: dict[Hashable, int] = {}
        for row in rows:
            entries[self._rows[row][:3]] = self._next_entry
            self._mark([row], self._next_entry)
            self._next_entry += 1
        self._next_entry += 1
        self._opaque.setdefault(key, []).append((self._next_entry, entries))
        for clbit in set(clbits):
            self._on_clbit[clbit].append(self._next_entry)

    def pop(
        self, what: Hashable, wires: Sequence[int], needs: Sequence[Need], clbits: Sequence[int]
    ) -> bool:
        """Strikes out the same operation, if it was pushed and all that came since commutes."""
        key, rows = self._labelled(what, wires, needs)
        if key not in self._opaque:
            return False
        end, entries = self._opaque[key][-1]
        if any(self._rows[row][3].bit_length() > end for row in rows):
            return False
        if any(self._on_clbit[clbit][-1:] != [end] for clbit in clbits):
            return False
        for row in rows:
            self._mark([row], entries[self._rows[row][:3]])
        for clbit in set(clbits):
            self._on_clbit[clbit].pop()
        _pop_last(self._opaque, key)
        return True

    def relabel(self, wire_of: Sequence[int]) -> None:
        """What is on wire i moves to wire `wire_of[i]`."""
        old = list(self._rows)
        for i, wire in enumerate(wire_of):
            self._rows[2 * wire : 2 * wire + 2] = old[2 * i : 2 * i + 2]

    def is_layout(self, wire_of: Sequence[int]) -> bool:
        """Whether the Clifford gate only takes input i to wire `wire_of[i]`."""
        return all(
            self._rows[2 * wire + half][:3] == unit[:3]
            for i, wire in enumerate(wire_of)
            for half, unit in enumerate(_unit_rows(i))
        )

    def parity(self, wire: int) -> int | None:
        """The inputs whose sum the Clifford gate leaves on `wire`; None if it does more there."""
        (z_sign, flips, parity, _), (x_sign, _, phases, _) = self._rows[2 * wire : 2 * wire + 2]
        return None if z_sign or flips or x_sign or phases else parity

    @property
    def angles_left(self) -> list[float]:
        return [angle for stack in self._rotations.values() for _, angle in stack]

    @property
    def has_opaque(self) -> bool:
        return bool(self._opaque)

    def _enter(self, key: tuple[int, int], angle: float, clashes: int, rows: list[int]) -> int:
        """Books a rotation; returns the quarter turns that it leaves to the Clifford gate."""
        stack = self._rotations.get(key)
        entry = None
        if stack and clashes.bit_length() <= stack[-1][0]:
            entry, earlier = _pop_last(self._rotations, key)
            angle += earlier
        angle = math.remainder(angle + self._dust.pop(key, 0.0), math.tau)
        quarters = round(angle / _QUARTER)
        rest = angle - quarters * _QUARTER
        if abs(rest) <= TOLERANCE:
            if abs(rest) > TOLERANCE / 1000:
                self._dust[key] = rest
            if entry is not None:
                self._mark(rows, entry)
            return quarters
        if entry is None:
            entry = self._next_entry
            self._next_entry += 1
            self._mark(rows, entry)
        self._rotations.setdefault(key, []).append((entry, angle))
        return 0

    def _mark(self, rows: list[int], entry: int) -> None:
        """Adds or removes an entry that is the product of `rows`: only their partners clash."""
        bit = 1 << entry
        for row in rows:
            k, x, z, clashes = self._rows[row ^ 1]
            self._rows[row ^ 1] = k, x, z, clashes ^ bit

    def _labelled(
        self, what: Hashable, wires: Sequence[int], needs: Sequence[Need]
    ) -> tuple[Hashable, list[int]]:
        """What tells an opaque operation from all others, and the rows that it needs."""
        halves = {Need.Z: (_Z,), Need.X: (_X,), Need.BOTH: (_Z, _X)}
        rows = [[2 * w + half for half in halves[n]] for w, n in zip(wires, needs, strict=True)]
        labels = [tuple(self._rows[row][:3] for row in operand) for operand in rows]
        key = frozenset(labels) if what is None else (what, *labels)
        return key, [row for operand in rows for row in operand]


def _unit_rows(qubit: int) -> tuple[Pauli, Pauli]:
    return (0, 0, 1 << qubit, 0), (0, 1 << qubit, 0, 0)


def _times(a: Pauli, b: Pauli) -> Pauli:
    k = a[0] + b[0] + 2 * (a[2] & b[1]).bit_count()
    return k & 3, a[1] ^ b[1], a[2] ^ b[2], a[3] ^ b[3]


@cache
def _factors(letters: str) -> tuple[int, list[tuple[int, int]]]:
    """A Pauli string as a power of i and a list of (operand, X or Z), by Y = iXZ."""
    halves = {"i": (), "x": (_X,), "y": (_X, _Z), "z": (_Z,)}
    factors = [(at, half) for at, letter in enumerate(letters) for half in halves[letter]]
    return letters.count("y"), factors


def _pop_last(stacks: dict, key: Hashable) -> tuple:
    last = stacks[key].pop()
    if not stacks[key]:
        del stacks[key]
    return last
