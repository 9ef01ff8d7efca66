"""The fallback for narrow circuits: run both on one random state."""

import math
from collections.abc import Sequence

import numpy as np

from plan_cnot.verify.steps import Valuation
from problem_gen.circuit.operations import Operation

MAX_QUBITS = 20
MAX_WORK = 1 << 29  # amplitudes times gates: a few seconds
_PAULI_ROWS = {"x": (1, 1), "y": (-1j, 1j), "z": (1, -1)}  # the entry that is not 0 in each row


def is_affordable(qubits: int, gates: int) -> bool:
    return qubits <= MAX_QUBITS and gates << max(qubits, 12) <= MAX_WORK


def random_state(qubits: int) -> np.ndarray:
    """One axis for each qubit."""
    real, imaginary = np.random.default_rng(0).normal(size=(2, *[2] * qubits))
    state = real + 1j * imaginary
    return state / np.linalg.norm(state)


def simulate(gates: Sequence[Operation], state: np.ndarray, valuation: Valuation) -> np.ndarray:
    """`gates` are CNOTs, swaps and standard gates, on the state's axes."""
    for gate in gates:
        for letters, angle in valuation.rotations(gate):
            flipped = _apply_pauli(state, letters, gate.qubits)
            state = math.cos(angle / 2) * state - 1j * math.sin(angle / 2) * flipped
    return state


def distance(first: np.ndarray, second: np.ndarray) -> float:
    """Between two states, global phase aside."""
    phase = np.exp(1j * np.angle(np.vdot(first, second)))
    return float(np.linalg.norm(first * phase - second))


def outcome_distance(first: np.ndarray, second: np.ndarray, measured: set[int]) -> float:
    """Between the distributions of what the `measured` axes give."""
    others = tuple(axis for axis in range(first.ndim) if axis not in measured)
    return float(np.abs((abs(first) ** 2 - abs(second) ** 2).sum(axis=others)).sum())


def _apply_pauli(state: np.ndarray, letters: str, axes: Sequence[int]) -> np.ndarray:
    for letter, axis in zip(letters, axes, strict=False):
        if letter in "xy":
            state = np.flip(state, axis)
        if letter in "yz":
            state = state * np.reshape(_PAULI_ROWS[letter], [2] + [1] * (state.ndim - axis - 1))
    return state
