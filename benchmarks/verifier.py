"""How the verifier's time grows with a circuit's length and width, beside reading the same text.

The circuits are generated.
"""

import random
import time
from collections.abc import Callable

from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, cnot
from plan_cnot.formats.qasm import parse_qasm, write_qasm
from plan_cnot.verify.equivalence import Answer, compare

SIZES = [(20, 10_000), (20, 100_000), (4096, 10_000), (4096, 100_000)]  # qubits, gates


def rows() -> list[dict[str, object]]:
    return [_row(qubits, gates) for qubits, gates in SIZES]


def _row(qubits: int, gates: int) -> dict[str, object]:
    before = random_clifford_t(qubits, gates)
    after = _as_late_as_possible(before)
    text = write_qasm(after)
    reading = _cpu_seconds(lambda: parse_qasm(text, "after").width == qubits)
    verifying = _cpu_seconds(lambda: compare(before, after).answer is Answer.EQUIVALENT)
    return {
        "qubits": qubits,
        "gates": gates,
        "verify (s)": round(verifying, 2),
        "times reading": round(verifying / reading, 1),
    }


def random_clifford_t(qubits: int, gates: int) -> Circuit:
    draw = random.Random(0)
    names = draw.choices(["cx", "h", "t", "tdg"], [4, 2, 2, 2], k=gates)
    pairs = ((name, *draw.sample(range(qubits), 2)) for name in names)
    return Circuit(qubits, tuple(cnot(a, b) if n == "cx" else gate(n, a) for n, a, b in pairs))


def _as_late_as_possible(circuit: Circuit) -> Circuit:
    """The same gates, in another order."""
    level, ranked = [0] * circuit.width, []
    for operation in reversed(circuit.operations):
        rank = 1 + max(level[wire] for wire in operation.qubits)
        for wire in operation.qubits:
            level[wire] = rank
        ranked.append((rank, operation))
    return circuit.with_operations(op for _, op in sorted(ranked, key=lambda item: -item[0]))


def _cpu_seconds(succeeds: Callable[[], bool]) -> float:
    began = time.process_time()
    if not succeeds():
        raise RuntimeError("wrong answer")
    return time.process_time() - began
