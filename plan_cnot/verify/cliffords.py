"""Whether a circuit has the tableau, or makes the state, that signed Pauli strings describe.

A string is a sign and then one of IXYZ for each qubit from 0, as in "-XIZ".
"""

from collections.abc import Collection, Sequence

from cnot_core.circuit.operations import Circuit
from cnot_core.errors import EngineError
from plan_cnot.verify.equivalence import Answer, Verdict, clifford_ledger
from plan_cnot.verify.ledger import Ledger


def check_tableau(circuit: Circuit, images: Sequence[str]) -> None:
    """`images` are what each qubit's X must become, and then each qubit's Z."""
    width = circuit.width
    ledger = clifford_ledger(circuit, range(width))
    wanted = [(False, 1 << q, 0) for q in range(width)] + [(False, 0, 1 << q) for q in range(width)]
    if ledger is None or [_at_input(ledger, image, range(width)) for image in images] != wanted:
        raise EngineError("a circuit failed verification: it does not have the given tableau")


def check_encoder(circuit: Circuit, generators: Sequence[str], zeros: Collection[int]) -> None:
    """It must take exactly one qubit in |0> for each generator, so that no state is lost."""
    wires = range(circuit.width)
    verdict = compare_with_stabilisers(generators, circuit, zeros, wires, wires)
    if verdict.answer is not Answer.EQUIVALENT:
        raise EngineError(f"a circuit failed verification: {verdict.reason}")
    if len(zeros) != len(generators):
        raise EngineError("a circuit failed verification: it encodes too few qubits")


def compare_with_stabilisers(
    generators: Sequence[str],
    after: Circuit,
    zeros: Collection[int],
    initial: Sequence[int],
    final: Sequence[int],
) -> Verdict:
    """Whether each generator holds at the end, if the qubits `zeros` start in |0>."""
    ledger = clifford_ledger(after, initial)
    if ledger is None:
        return Verdict(Answer.UNDECIDED, "the circuit is not made of Clifford gates alone")
    known = sum(1 << qubit for qubit in set(zeros))
    for number, generator in enumerate(generators, 1):
        negative, x, z = _at_input(ledger, generator, final)
        if negative or x or z & ~known:
            return Verdict(Answer.DIFFERENT, f"generator {number} does not hold at the end")
    return Verdict(Answer.EQUIVALENT, "every generator holds at the end")


def _at_input(ledger: Ledger, string: str, wires: Sequence[int]) -> tuple[bool, int, int]:
    negative, x, z = ledger.at_input(string[1:].lower(), wires)
    return negative != (string[0] == "-"), x, z
