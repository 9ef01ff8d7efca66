"""Circuits that test for errors."""

import stim
from qiskit import QuantumCircuit

FAMILIES = [
    "repetition_code:memory",
    "color_code:memory_xyz",
    *(f"surface_code:{form}_memory_{axis}" for form in ("rotated", "unrotated") for axis in "xz"),
]
EVERYTHING = """
QUBIT_COORDS(0.5, -1) 0
R[fresh] 0 1
RY 2
X_ERROR(0.125) 0 1
S[T] 0
I[wait # {] 1
CZ[slow] 0 1
REPEAT[outer] 3 {
    TICK
    H_XY 2
    REPEAT 2 {
        CX 0 1
        E(0.1) X0 Z2
        ELSE_CORRELATED_ERROR(0.2) Y1
    }
    MRX !1
    M(0.25) 0
    SHIFT_COORDS(0, 1)
    DETECTOR[d](1, 2) rec[-1] rec[-2]
}
HERALDED_ERASE(0.01) 2
MPAD 0 1
MPP(0.01) X0*!Y1*Z2 Z1
MYY 0 2
CX rec[-2] 1
CZ 2 sweep[3] rec[-1] sweep[0]
PAULI_CHANNEL_1(0.1, 0, 0.2) 2
MY 2
OBSERVABLE_INCLUDE(1) X0 rec[-1]
"""


def generated(kind, distance=3, rounds=4):
    return stim.Circuit.generated(
        kind,
        distance=distance,
        rounds=rounds,
        after_clifford_depolarization=0.001,
        before_round_data_depolarization=0.002,
        before_measure_flip_probability=0.003,
        after_reset_flip_probability=0.004,
    )


def repetition_code(distance, rounds, *, barriers=False):
    checks = range(1, 2 * distance - 1, 2)
    circuit = QuantumCircuit(2 * distance - 1, rounds * len(checks) + distance)
    for at in range(rounds):
        for side in (-1, 1):
            circuit.cx([check + side for check in checks], checks)
        circuit.measure(checks, range(at * len(checks), (at + 1) * len(checks)))
        circuit.reset(checks)
        if barriers:
            circuit.barrier()
    circuit.measure(range(0, 2 * distance, 2), range(rounds * len(checks), circuit.num_clbits))
    return circuit
