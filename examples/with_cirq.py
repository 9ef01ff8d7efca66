"""plan-cnot on a Cirq circuit. Cirq's OpenQASM reader needs the package `ply`."""

import cirq
from cirq.contrib.qasm_import import circuit_from_qasm

import plan_cnot


def fewer_cnots(circuit: cirq.Circuit) -> cirq.Circuit:
    """Measure afterwards: Cirq renames measurement keys on their way through OpenQASM."""
    qubits = sorted(circuit.all_qubits())
    result = plan_cnot.optimize(circuit.to_qasm(precision=15, qubit_order=qubits), expand=True)
    original = {cirq.NamedQubit(f"q_{i}"): qubit for i, qubit in enumerate(qubits)}
    return circuit_from_qasm(result.qasm).transform_qubits(original)


if __name__ == "__main__":
    a, b, c = cirq.LineQubit.range(3)
    ladder = [cirq.CX(a, b), cirq.CX(b, c)]
    before = cirq.Circuit(cirq.H(a), ladder, cirq.T(c), ladder, cirq.CX(a, c))
    after = fewer_cnots(before)
    assert cirq.allclose_up_to_global_phase(before.unitary(), after.unitary([a, b, c]))
    counts = [sum(len(op.qubits) == 2 for op in each.all_operations()) for each in (before, after)]
    print(counts[0], "->", counts[1])
