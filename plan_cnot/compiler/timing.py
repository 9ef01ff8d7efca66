"""How many seconds to keep back from the search, for writing, reading back and verifying."""

from cnot_core.circuit.operations import Circuit, Kind

_TO_START = 0.1
# For each gate, for each of a list's terms, and for each letter of a heavy one.
_PER_GATE, _PER_TERM, _PER_LETTER = 6e-5, 4e-4, 4e-5
_PER_ROUTED_CNOT = 4e-5  # with the few one-qubit gates around it
_SLOWER_ON_A_DEVICE = 2.5  # whose own gates are more, and are estimated too


class Reserve:
    def __init__(self, source: Circuit, *, on_device: bool) -> None:
        self._slowness = _SLOWER_ON_A_DEVICE if on_device else 1
        self.seconds = _TO_START + self._slowness * sum(
            max(_PER_TERM, _PER_LETTER * len(op.qubits)) if op.kind is Kind.ROTATION else _PER_GATE
            for op in source.operations
        )

    def overrun(self, cnots: int) -> float:
        """What is needed on top, once routes have made the circuit so long."""
        return max(0.0, cnots * _PER_ROUTED_CNOT * self._slowness - self.seconds)
