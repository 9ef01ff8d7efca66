"""From terms in any format to a circuit of rotations."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.operations import Circuit, Operation
from cnot_core.circuit.terms import rotation
from plan_cnot.formats.limits import MAX_FACTORS, check_limit

# (qubit, letter) pairs, twice the coefficient, and the line in the file or 0.
Term = tuple[Sequence[tuple[int, int]], Angle, int]


@dataclass(frozen=True)
class Terms:
    """Where in the input each of a circuit's rotations stood. Identities and zeros give none."""

    positions: tuple[int, ...]
    count: int

    def order(self, rotations: Iterable[int]) -> list[int]:
        """The positions of all terms, given the circuit's rotations in the order in which they act.

        Any that are left out come last, in the input's order.
        """
        acting = [self.positions[index] for index in rotations]
        return acting + sorted(set(range(self.count)).difference(acting))


def terms_of(terms: Iterable[Term], width: int = 0) -> tuple[Circuit, Terms]:
    """The circuit is at least as wide as the terms need."""
    operations: list[Operation] = []
    positions, phase, count, size = [], Angle(), 0, 0
    for count, (factors, angle, line) in enumerate(terms, 1):
        check_limit(size := size + (len(factors) or 1), MAX_FACTORS, "Pauli factors or more")
        width = max(width, max(factors, default=(-1,))[0] + 1)
        if not (acting := [factor for factor in factors if factor[1]]):
            phase = (phase - (angle / 2).as_read()).reduced()
        elif angle.radians or angle.pi or angle.symbols:
            operations.append(rotation(acting, angle, line))
            positions.append(count - 1)
    return Circuit(width, tuple(operations), phase), Terms(tuple(positions), count)
