"""plan-cnot on a pytket circuit."""

from pytket import Circuit
from pytket.qasm import circuit_from_qasm_str, circuit_to_qasm_str

import plan_cnot


def fewer_cnots(circuit: Circuit) -> Circuit:
    explicit = circuit.copy()
    explicit.replace_implicit_wire_swaps()  # OpenQASM would lose them
    result = plan_cnot.optimize(circuit_to_qasm_str(explicit), expand=True)
    return circuit_from_qasm_str(result.qasm)


if __name__ == "__main__":
    before = Circuit(3).H(0).CX(0, 1).CX(1, 2).T(2).CX(0, 1).CX(1, 2).CX(0, 2)
    after = fewer_cnots(before)
    overlap = (before.get_unitary().conj() * after.get_unitary()).sum()
    assert abs(abs(overlap) - 8) < 1e-9
    print(before.n_2qb_gates(), "->", after.n_2qb_gates())
