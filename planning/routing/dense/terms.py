"""A network as terms on one or two qubits, with no Clifford left between them.

A term is a `Step` whose pins are qubits and their letters. One whose gate is `TURN` is a quarter
turn about its two pins, after which later terms are spelled.
"""

from collections.abc import Iterator

from cnot_core.network import ENTANGLER, Network, Pin, Step
from cnot_core.pauli import Pauli, X, Y, Z

TURN = ENTANGLER


def plain_terms(network: Network) -> list[Step] | None:
    """The gates themselves, if they are that light and the Cliffords only move and turn qubits."""
    if any((p.z | p.x).bit_count() > 1 for output in network.outputs for p in output):
        return None
    terms = []
    for number, gate in enumerate(network.gates):
        if any((p.z | p.x).bit_count() > 1 + gate.is_rotation for p in gate.needs):
            return None
        terms.append(Step(number, tuple([pin for p in gate.needs for pin in _factors(p)])))
    return terms


def terms_by_blocks(network: Network) -> list[Step]:
    """Of any network: the Clifford that a block on two wires leaves behind is one quarter turn."""
    reader = _Blocks(network.width)
    for step in network.given.steps:
        if step.gate == ENTANGLER:
            reader.entangle(*step.pins)
        elif network.gates[step.gate].is_rotation:
            reader.rotate(step)
        else:
            for wire, _ in step.pins:
                reader.close(wire)
            reader.read(step)
    for wire in range(network.width):
        reader.close(wire)
    return reader.terms


def _factors(pauli: Pauli) -> Iterator[Pin]:
    left = pauli.z | pauli.x
    while left:
        qubit = left.bit_length() - 1
        left ^= 1 << qubit
        yield qubit, Z * (pauli.z >> qubit & 1) ^ X * (pauli.x >> qubit & 1)


class _Blocks:
    def __init__(self, width: int) -> None:
        self.terms: list[Step] = []
        # What each letter of each wire stands for, with two bits for each qubit.
        self._held = [[letter << 2 * wire for letter in range(4)] for wire in range(width)]
        self._partner: dict[int, int] = {}
        self._tail: dict[int, list[Step]] = {}  # rotations since a block's last entangler

    def entangle(self, first: Pin, second: Pin) -> None:
        (a, p), (b, q) = first, second
        if self._partner.get(a) == b:
            self._read_tail(a)
        else:
            self.close(a)
            self.close(b)
            self._partner |= {a: b, b: a}
        self._tail[a] = self._tail[b] = []
        self._multiply(a, p, self._held[b][q])
        self._multiply(b, q, self._held[a][p])

    def rotate(self, step: Step) -> None:
        if (wire := step.pins[0][0]) in self._partner:
            self._tail[wire].append(step)
        else:
            self.read(step)

    def close(self, a: int) -> None:
        if (b := self._partner.pop(a, None)) is None:
            return
        del self._partner[b]
        on_a, on_b = ([p for p in (Z, X, Y) if not _pins(self._held[w][p])[1:]] for w in (a, b))
        if len(on_a) == 1:
            axis = self._held[a][on_a[0]] ^ self._held[b][on_b[0]]
            self.terms.append(Step(TURN, _pins(axis)))
            self._multiply(a, on_a[0], axis)
            self._multiply(b, on_b[0], axis)
        self._read_tail(a)

    def read(self, step: Step) -> None:
        pins = [pin for wire, letter in step.pins for pin in _pins(self._held[wire][letter])]
        self.terms.append(Step(step.gate, tuple(pins)))

    def _read_tail(self, wire: int) -> None:
        for step in self._tail[wire]:
            self.read(step)

    def _multiply(self, wire: int, spared: int, factor: int) -> None:
        for letter in (Z, X, Y):
            if letter != spared:
                self._held[wire][letter] ^= factor


def _pins(letters: int) -> tuple[Pin, ...]:
    """Of one or two qubits."""
    high = letters.bit_length() - 1 >> 1
    pin, rest = (high, letters >> 2 * high), letters & (1 << 2 * high) - 1
    return (pin, *_pins(rest)) if rest else (pin,)
