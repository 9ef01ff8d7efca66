"""The global phase of a Clifford circuit, which its action on Paulis does not tell."""

from collections.abc import Iterable

from cnot_core.network.steps import Clifford
from cnot_core.pauli import CliffordFrame, Pauli, X, Y, Z


def phase_on_zeros(cliffords: Iterable[Clifford], width: int) -> int:
    """k, for gates whose product takes |0…0⟩ to exp(ikπ/4)·|0…0⟩."""
    amplitude = _Amplitude(width)
    for one in cliffords:
        if len(one) == 2:
            amplitude.cnot(*one)
        else:
            amplitude.turn(*one)
    return amplitude.eighths % 8


class _Amplitude:
    """The phase of ⟨b|U|0…0⟩, for the gates U so far and some bits b for which that is not 0.

    Only a turn about X needs a second amplitude, ⟨b|X·U|0…0⟩. With X written at the input, the
    stabilisers of U†|b⟩ cancel its flips if they can, and the phase left is the ratio of the two.
    """

    def __init__(self, width: int) -> None:
        self.eighths, self._width = 0, width
        self._frame, self._bits = CliffordFrame(width), [0] * width
        # Those that have flips, by their highest, no two the same; and each as one number.
        self._flipping: dict[int, Pauli] = {}
        self._packed: dict[int, int] = {}

    def cnot(self, control: int, target: int) -> None:
        self._frame.cnot(control, target)
        self._bits[target] ^= self._bits[control]

    def turn(self, wire: int, letter: int, quarters: int) -> None:
        if letter == Y:
            for part, way in ((Z, -1), (X, quarters), (Z, 1)):
                self.turn(wire, part, way)
            return
        if letter == Z:
            self.eighths += quarters if self._bits[wire] else -quarters
            self._frame.turn(wire, Z, quarters)
            return
        half_turns, odd = divmod(quarters, 2)  # a half turn is -iX
        self.eighths -= 2 * half_turns
        self._bits[wire] ^= half_turns & 1
        if half_turns & 1:
            self._frame.turn(wire, X, 2)
        if odd:
            self._quarter_turn_about_x(wire)

    def _quarter_turn_about_x(self, wire: int) -> None:
        """It is (1 - iX)/√2."""
        axis = self._frame.x[wire]
        ratio = self._reduced(axis)
        if not ratio.x:
            self.eighths += (-1, 0, 1, -2)[ratio.phase]
            self._bits[wire] ^= ratio.phase == 3  # the amplitude of b has become 0
        self._frame.turn(wire, X)
        self._keep_those_commuting_with(axis, ratio.x)
        z = self._frame.z[wire]
        new = self._reduced(-z if self._bits[wire] else z)
        if new.x:
            self._put(new)

    def _reduced(self, pauli: Pauli) -> Pauli:
        while stabiliser := self._flipping.get(pauli.x.bit_length()):
            pauli = stabiliser.times(pauli)
        return pauli

    def _keep_those_commuting_with(self, axis: Pauli, flips_left: int) -> None:
        mirror, flipping = axis.z << self._width | axis.x, self._flipping
        tops = [top for top, bits in self._packed.items() if (bits & mirror).bit_count() & 1]
        if not tops:
            return
        if flips_left:
            gone = self._diagonal_against(flips_left)
        else:  # the one that goes has the lowest flip, so that the others keep their highest
            tops.remove(lowest := min(tops))
            gone = flipping.pop(lowest)
            del self._packed[lowest]
        for top in tops:
            self._put(flipping[top].times(gone))

    def _diagonal_against(self, flips: int) -> Pauli:
        """A stabiliser without flips that anticommutes with these, which are reduced.

        Any Zs are one if they commute with the rest, and its sign is + as ⟨0…0|U†|b⟩ is not 0.
        """
        highest = flips.bit_length()
        z = 1 << highest - 1
        for top in sorted(top for top in self._flipping if top > highest):
            z |= ((self._flipping[top].x & z).bit_count() & 1) << top - 1
        return Pauli(z)

    def _put(self, stabiliser: Pauli) -> None:
        z, x, _ = stabiliser
        self._flipping[x.bit_length()] = stabiliser
        self._packed[x.bit_length()] = x << self._width | z
