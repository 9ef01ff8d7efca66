"""Tells, in constant time a gate, when two gates could be brought next to each other."""

import random

from cnot_core.circuit.operations import Kind, Need, Operation
from cnot_core.pauli import ParityFrame, X, Z


class Parities(ParityFrame):
    """A fingerprint of the z and of the x vector on each wire, as a circuit is replayed.

    An operation that disturbs a vector draws a new fingerprint for it. So two equal fingerprints
    mean the same vector, with nothing in between that fails to commute with it. They are 128
    random bits, and CNOTs add them as they add the vectors.
    """

    def __init__(self, width: int) -> None:
        self._random = random.Random(0)
        z, x = ([self._fresh() for _ in range(width)] for _ in "zx")
        super().__init__(z, x)

    def advance(self, operation: Operation) -> None:
        """Swaps must have been spelled out."""
        if operation.kind is Kind.CNOT:
            self.cnot(*operation.qubits)
            return
        for wire, need in zip(operation.qubits, operation.needs, strict=True):
            if need & X:
                self.z[wire] = self._fresh()
            if need & Z:
                self.x[wire] = self._fresh()

    def needed(self, wire: int, need: Need) -> tuple[int, ...]:
        """The fingerprints of what a gate needs of a wire."""
        if need == Z:
            return (self.z[wire],)
        return (self.x[wire],) if need == X else (self.z[wire], self.x[wire])

    def _fresh(self) -> int:
        return self._random.getrandbits(128)
