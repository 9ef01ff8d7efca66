"""Circuits for tableaux and stabilisers, by elimination. They are right, and not short."""

from collections.abc import Sequence
from functools import cache

from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, Operation, cnot
from cnot_core.errors import InputError
from cnot_core.pauli import Pauli, X, Y, Z

_X_BITS, _Z_BITS = str.maketrans("IXYZ+-", "011001"), str.maketrans("IXYZ", "0011")
_gate = cache(gate)


def operator_circuit(images: Sequence[str]) -> Circuit:
    """The Clifford that takes each qubit's X, and then each qubit's Z, to these strings."""
    width = len(images) // 2
    table = _Table(images)
    for qubit in range(width):
        support = table.turn_all(qubit, X, qubit)
        if support and support[0] != qubit:
            table.cnot(support[0], qubit)
        for wire in support:
            if wire != qubit:
                table.cnot(qubit, wire)
        for wire in table.turn_all(width + qubit, Z, qubit + 1):
            table.cnot(wire, qubit)
        if table.letter(width + qubit, qubit) == Y:
            table.sx(qubit)
        if (table.x[qubit], table.z[qubit]) != (1 << qubit, 1 << width + qubit):
            raise InputError("the tableau is not a Clifford operator's: its rows commute wrongly")
        table.fix_sign(qubit, "z", qubit)
        table.fix_sign(width + qubit, "x", qubit)
    return table.undone()


def state_circuit(generators: Sequence[str]) -> tuple[Circuit, frozenset[int]]:
    """An encoder for independent, commuting generators, and the qubits that it takes in |0>.

    Z on any other qubit becomes a string of Zs.
    """
    with_x, rest = _reduced([as_pauli(string) for string in generators], X)
    with_z, _ = _reduced(rest, Z, avoided=sum(1 << pivot for pivot in with_x))
    width = len(generators[0]) - 1
    table = _Table([_spelled(row, width) for row in (*with_x.values(), *with_z.values())])
    for row, pivot in enumerate(with_x):
        for wire in range(width):
            if wire != pivot and table.letter(row, wire) & X:
                table.cnot(pivot, wire)
    for row, pivot in enumerate(with_z, len(with_x)):
        for wire in range(width):
            if wire != pivot and table.letter(row, wire):
                table.cnot(wire, pivot)
        table.fix_sign(row, "x", pivot)
    # Each row with an X now has it alone, among Zs. Those on pivots of `with_z` are worth +1.
    for row, pivot in enumerate(with_x):
        for wire in range(width):
            if wire != pivot and wire not in with_z and table.letter(row, wire):
                table.cz(pivot, wire)
        table.turn(row, pivot, X)
        table.fix_sign(row, "z", pivot)
    for pivot in with_x:
        table.h(pivot)
    return table.undone(), frozenset({*with_x, *with_z})


def as_pauli(string: str) -> Pauli:
    backwards = string[:0:-1]
    z, x = (int(backwards.translate(bits), 2) for bits in (_Z_BITS, _X_BITS))
    return Pauli(z, x, 2 * (string[0] == "-"))


def _spelled(pauli: Pauli, width: int) -> str:
    return "+-"[pauli.phase // 2] + "".join(["IZXY"[pauli.letter(w)] for w in range(width)])


def _reduced(
    rows: list[Pauli], half: int, avoided: int = 0
) -> tuple[dict[int, Pauli], list[Pauli]]:
    """Products in reduced echelon form on their X or Z bits, by pivot; and those with no pivot."""
    pivots: dict[int, Pauli] = {}
    rest = []

    def bits(row: Pauli) -> int:
        return (row.x if half == X else row.z) & ~avoided

    for row in rows:
        for pivot, other in pivots.items():
            if bits(row) >> pivot & 1:
                row = row.times(other)
        if not bits(row):
            rest.append(row)
            continue
        # The highest, so that data qubits tend to come first.
        new = bits(row).bit_length() - 1
        pivots = {p: old.times(row) if bits(old) >> new & 1 else old for p, old in pivots.items()}
        pivots[new] = row
    return pivots, rest


class _Table:
    """Signed strings as gates go by. Bit r of `x[w]`, `z[w]` and `_signs` belongs to row r."""

    def __init__(self, rows: Sequence[str]) -> None:
        signs, *columns = ("".join(column) for column in zip(*reversed(rows), strict=True))
        self._signs = int(signs.translate(_X_BITS), 2)
        self.x = [int(column.translate(_X_BITS), 2) for column in columns]
        self.z = [int(column.translate(_Z_BITS), 2) for column in columns]
        self._inverses: list[Operation] = []

    def undone(self) -> Circuit:
        """The circuit that leads from the rows as they are now to those that were given."""
        return Circuit(len(self.x), tuple(reversed(self._inverses)))

    def letter(self, row: int, wire: int) -> int:
        return (self.z[wire] >> row & 1) | (self.x[wire] >> row & 1) << 1

    def turn_all(self, row: int, wanted: int, first: int) -> list[int]:
        """The wires from `first` on where the row has a letter, which is then X or Z as wanted."""
        return [wire for wire in range(first, len(self.x)) if self.turn(row, wire, wanted)]

    def turn(self, row: int, wire: int, wanted: int) -> bool:
        letter = self.letter(row, wire)
        if letter == Y:
            (self.s if wanted == X else self.sx)(wire)
        elif letter not in (0, wanted):
            self.h(wire)
        return letter != 0

    def fix_sign(self, row: int, pauli: str, wire: int) -> None:
        if self._signs >> row & 1:
            self._signs ^= self.z[wire] if pauli == "x" else self.x[wire]
            self._inverses.append(_gate(pauli, wire))

    def h(self, wire: int) -> None:
        self._signs ^= self.x[wire] & self.z[wire]
        self.x[wire], self.z[wire] = self.z[wire], self.x[wire]
        self._inverses.append(_gate("h", wire))

    def s(self, wire: int) -> None:
        self._signs ^= self.x[wire] & self.z[wire]
        self.z[wire] ^= self.x[wire]
        self._inverses.append(_gate("sdg", wire))

    def sx(self, wire: int) -> None:
        self._signs ^= self.z[wire] & ~self.x[wire]
        self.x[wire] ^= self.z[wire]
        self._inverses.append(_gate("sxdg", wire))

    def cnot(self, control: int, target: int) -> None:
        x, z = self.x, self.z
        self._signs ^= x[control] & z[target] & ~(x[target] ^ z[control])
        x[target] ^= x[control]
        z[control] ^= z[target]
        self._inverses.append(cnot(control, target))

    def cz(self, a: int, b: int) -> None:
        self.h(b)
        self.cnot(a, b)
        self.h(b)
