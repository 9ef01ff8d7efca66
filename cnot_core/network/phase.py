"""The global phase of a Clifford circuit, which its action on Paulis does not tell."""

from collections.abc import Iterable

from cnot_core.network.steps import Clifford
from cnot_core.pauli import CliffordFrame, Pauli, X, Y, Z


def phase_on_zeros(cliffords: Iterable[Clifford], width: int) -> int:
    """k, for gates whose product takes |0…0⟩ to exp(ikπ/4)·|0…0⟩."""
    amplitude = _Amplitude(width)
    for clifford in cliffords:
        if len(clifford) == 2:
            amplitude.cnot(*clifford)
        else:
            amplitude.turn(*clifford)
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
        self._frame.turn(wire, X, 2 * half_turns)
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
        flat = [at for at, one in enumerate(diagonal) if (one.z & x).bit_count() & 1]
        tops = sorted(top for top, s in flipping.items() if (s.z & x ^ s.x & z).bit_count() & 1)
        # The one that goes has the lowest flip, so that the others keep their highest.
        gone = diagonal.pop(flat.pop()) if flat else flipping.pop(tops.pop(0))
        for at in flat:
            diagonal[at] = diagonal[at].times(gone)
        for top in tops:
            flipping[top] = flipping[top].times(gone)
