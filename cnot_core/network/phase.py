"""The global phase of a Clifford circuit, which its action on Paulis does not tell."""

from collections.abc import Sequence
from itertools import accumulate

from cnot_core.network.steps import Clifford
from cnot_core.pauli import CliffordFrame, Pauli, X, Y, Z


def phase_on_zeros(cliffords: Sequence[Clifford], width: int) -> int:
    """k, for gates whose product takes |0…0⟩ to exp(ikπ/4)·|0…0⟩."""
    used = {one[0] for one in cliffords} | {one[1] for one in cliffords if len(one) == 2}
    local = list(accumulate((wire in used for wire in range(width)), initial=0))
    amplitude = _Amplitude(len(used))  # idle wires would slow each step
    for one in cliffords:
        if len(one) == 2:
            amplitude.cnot(local[one[0]], local[one[1]])
        else:
            amplitude.turn(local[one[0]], one[1], one[2])
    return amplitude.eighths % 8


class _Amplitude:
    """The phase of ⟨b|U|0…0⟩, for the gates U so far and some bits b for which that is not 0.

    Only a turn about X needs a second amplitude, ⟨b|X·U|0…0⟩. With X written at the input, the
    stabilisers of U†|b⟩ cancel its flips if they can, and the phase left is the ratio of the two.
    """

    def __init__(self, width: int) -> None:
        self.eighths = 0
        self._frame, self._bits = CliffordFrame(width), [0] * width
        # Those stabilisers: by their highest flip, no two the same; and those without flips.
        self._flipping: dict[int, Pauli] = {}
        self._diagonal = list(self._frame.z)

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
        self._keep_those_commuting_with(axis)
        z = self._frame.z[wire]
        new = self._reduced(-z if self._bits[wire] else z)
        if new.x:
            self._flipping[new.x.bit_length()] = new
        else:
            self._diagonal.append(new)

    def _reduced(self, pauli: Pauli) -> Pauli:
        while stabiliser := self._flipping.get(pauli.x.bit_length()):
            pauli = stabiliser.times(pauli)
        return pauli

    def _keep_those_commuting_with(self, axis: Pauli) -> None:
        z, x, _ = axis
        diagonal, flipping = self._diagonal, self._flipping
        flat = [at for at, one in enumerate(diagonal) if (one[0] & x).bit_count() & 1]
        tops = [top for top, (s, t, _) in flipping.items() if (s & x ^ t & z).bit_count() & 1]
        tops.sort()
        # The one that goes has the lowest flip, so that the others keep their highest.
        gone = diagonal.pop(flat.pop()) if flat else flipping.pop(tops.pop(0))
        for at in flat:
            diagonal[at] = diagonal[at].times(gone)
        for top in tops:
            flipping[top] = flipping[top].times(gone)
