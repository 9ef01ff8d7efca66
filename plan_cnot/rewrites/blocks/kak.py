"""The KAK decomposition of many two-qubit unitaries at once. The first wire is the high bit.

Each is one-qubit gates, then exp(-i/2·(x·XX + y·YY + z·ZZ)), then one-qubit gates. In the magic
basis the outer parts are real rotations and the middle is diagonal.

Qiskit's decomposers take long to import, round nearly special gates to special ones, and fill the
freedom that symmetric gates leave with arbitrary rotations, which would hinder later searches.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from cnot_core.circuit.unitaries import PAULI_MATRICES
from cnot_core.pauli.letters import X, Y, Z

_MAGIC = np.array([[1, 1j, 0, 0], [0, 0, 1j, 1], [0, 0, 1j, -1], [1, -1j, 0, 0]]) / np.sqrt(2)
_SQUARES = [np.kron(PAULI_MATRICES[letter], PAULI_MATRICES[letter]) for letter in (Y, X, Z)]
_SIGNS = np.array([(_MAGIC.conj().T @ square @ _MAGIC).diagonal().real for square in _SQUARES])
_MAX_SWEEPS = 16
_SETTLED = 2e-15


class Kak(NamedTuple):
    """Up to phase. One-qubit gates are indexed by unitary, wire and part of their spinor."""

    before: np.ndarray
    angles: np.ndarray  # y, x and z, in rising order of size, which is at most π/2
    after: np.ndarray


def interaction_angles(unitaries: np.ndarray) -> np.ndarray:
    """The three angles, but for their order and signs.

    Traces would be quicker, but they hide a small angle in their second or third order.
    """
    return _angles(np.linalg.eigvals(_symmetric(unitaries)))


def needed_gates(angles: np.ndarray, noise: float, rzz: bool = False) -> np.ndarray:
    """The fewest CNOTs, or rzz gates, for each triple of angles."""
    sizes = abs((angles + np.pi / 2) % np.pi - np.pi / 2)
    count = (sizes > noise).sum(axis=-1)
    return count if rzz else count + ((count == 1) & (sizes.max(axis=-1) < np.pi / 2 - noise))


def three_gate_witness(unitaries: np.ndarray) -> np.ndarray:
    """0 where two gates will do. The determinants must be 1."""
    magic = _MAGIC.conj().T @ unitaries @ _MAGIC
    return (magic * magic).sum(axis=(-1, -2)).imag


def decomposed(unitaries: np.ndarray, noise: float) -> Kak:
    values, vectors = _diagonalised(_symmetric(unitaries))
    angles = _angles(values)
    nearest = np.round(angles / (np.pi / 4)) * (np.pi / 4)
    angles = np.where(abs(angles - nearest) <= noise, nearest, angles)
    order = np.argsort(abs(angles), axis=1, kind="stable")
    angles = np.take_along_axis(angles, order, axis=1)
    vectors[:, :, :3] = np.take_along_axis(vectors[:, :, :3], order[:, None, :], axis=2)
    vectors[:, :, 3] *= np.sign(np.linalg.det(vectors))[:, None]
    before = _factors(_MAGIC @ vectors.transpose(0, 2, 1) @ _MAGIC.conj().T)
    # What commutes with the middle is left to the gates after it.
    only_zz = angles[:, 1] == 0
    before[only_zz] = _without_last_rz(before[only_zz], noise)
    before[angles[:, 2] == 0] = 1, 0
    middle = (_MAGIC * np.exp(-0.5j * angles @ _SIGNS)[:, None, :]) @ _MAGIC.conj().T
    done = middle @ on_both_wires(before[:, 0], before[:, 1])
    return Kak(before, angles, _factors(unitaries @ done.conj().transpose(0, 2, 1)))


def on_both_wires(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The unitaries for two arrays of spinors."""
    both = np.empty((2, len(first), 2, 2), complex)
    both[0, :, :, 0], both[1, :, :, 0] = first, second
    both[..., 0, 1], both[..., 1, 1] = -both[..., 1, 0].conj(), both[..., 0, 0].conj()
    return (both[0, :, :, None, :, None] * both[1, :, None, :, None, :]).reshape(-1, 4, 4)


def _symmetric(unitaries: np.ndarray) -> np.ndarray:
    """The later one-qubit gates cancel in it, and its eigenvectors are the earlier ones."""
    magic = _MAGIC.conj().T @ unitaries @ _MAGIC
    return magic.transpose(0, 2, 1) @ magic / np.sqrt(np.linalg.det(unitaries))[:, None, None]


def _angles(values: np.ndarray) -> np.ndarray:
    return -np.angle(values[:, [1, 0, 0]] * values[:, [2, 2, 1]]) / 2


def _diagonalised(matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Jacobi's method on real and imaginary parts together. It turns no plane without need."""
    vectors = np.tile(np.eye(4), (len(matrices), 1, 1))
    for _ in range(_MAX_SWEEPS):
        if abs(matrices * (1 - np.eye(4))).max() <= _SETTLED:
            break
        for p, q in combinations(range(4), 2):
            gap, off = matrices[:, p, p] - matrices[:, q, q], 2 * matrices[:, p, q]
            if (settled := abs(off) <= 2 * _SETTLED).all():
                continue
            angle = np.arctan2(2 * (gap * off.conj()).real, abs(gap) ** 2 - abs(off) ** 2) / 4
            angle[settled] = 0
            cos, sin = np.cos(angle)[:, None], np.sin(angle)[:, None]
            for rows in (matrices, matrices.transpose(0, 2, 1), vectors.transpose(0, 2, 1)):
                first, second = rows[:, p], rows[:, q]
                rows[:, p], rows[:, q] = cos * first + sin * second, cos * second - sin * first
    return matrices.diagonal(axis1=1, axis2=2), vectors


def _factors(products: np.ndarray) -> np.ndarray:
    """The two spinors of each. Regrouped by wire, a product has rank one."""
    regrouped = products.reshape(-1, 2, 2, 2, 2).transpose(0, 1, 3, 2, 4).reshape(-1, 4, 4)
    row, column = np.divmod(abs(regrouped).reshape(-1, 16).argmax(axis=1), 4)
    each = np.arange(len(products))
    parts = np.stack([regrouped[each, :, column], regrouped[each, row]], axis=1)
    parts /= np.sqrt(parts[..., 0] * parts[..., 3] - parts[..., 1] * parts[..., 2])[..., None]
    spinors = parts[..., [0, 2]]
    return spinors / np.linalg.norm(spinors, axis=-1, keepdims=True)


def _without_last_rz(spinors: np.ndarray, noise: float) -> np.ndarray:
    sizes = abs(spinors)
    phase = np.where(sizes.min(axis=-1) > noise, np.angle(spinors.prod(axis=-1)) / 2, 0)
    return sizes * np.exp(1j * phase)[..., None]
