"""Elimination by syndrome decoding, for dense matrices of any size on all-to-all wires.

The idea of decoding each row of a triangular factor over the parities that are already there is
from de Brugière et al., "Quantum CNOT circuits synthesis for NISQ architectures using the syndrome
decoding problem". Here a beam decodes all remaining rows at once, so it picks the pivots too.
"""

import numpy as np

from cnot_core.budget import Budget
from cnot_core.gf2 import Matrix, bits
from planning.matrix.decoding_kernels import Beam, Factor, add_pivots
from planning.matrix.draft import Array, Draft, gate_array
from planning.matrix.problem import packed, unpacked

_PARITY_WORDS = 1 << 23  # the most that a factor keeps
_STEPS_A_CALL = 1 << 20  # between looks at the clock


def decode(rows: Matrix, permute: bool, width: int, seed: int, budget: Budget) -> Draft:
    """Always gives a draft: once the budget expires, the beam narrows to one."""
    rest = packed(rows, len(rows))
    size, words = rest.shape
    lower, upper = _empty_factor(size, words), _empty_factor(size, words)
    beam = _empty_beam(size, words, width, seed)
    repairs, pivot = [], 0
    while pivot < size:
        if width > 1 and budget.expired:
            width, beam = 1, _empty_beam(size, words, 1, seed)
        stop = min(size, pivot + 1 + _STEPS_A_CALL // (width * size))
        pivot = add_pivots(rest, lower, upper, beam, pivot, stop, permute)
        if pivot < stop:
            repairs.append(_repair_diagonal(rest, lower.wanted))
    wires = upper.lines
    layout = np.empty(size, np.int64)
    layout[lower.lines] = wires
    gates = wires[np.concatenate([_in_order(upper)[::-1, ::-1], _in_order(lower)])]
    return Draft(gate_array(np.vstack([gates, gate_array(repairs[::-1])])), layout, "decoding")


def _empty_factor(size: int, words: int) -> Factor:
    entries = min(size // 2 + 4, _PARITY_WORDS // (size * words) + 1)
    return Factor(
        wanted=np.zeros((size, words), np.int64),
        lines=np.empty(size, np.int64),
        parities=np.empty((size, entries, words), np.int64),
        heads=np.empty((size, entries), np.int64),
        owners=np.empty((size, entries), np.int64),
        counts=np.zeros(size + 1, np.int64),
        gates=np.empty((size * size // 2, 3), np.int32),
    )


def _empty_beam(size: int, words: int, width: int, seed: int) -> Beam:
    return Beam(
        vectors=np.empty((2, width, words), np.int64),
        trail=np.empty((size + 1, width), np.int64),
        eligible=np.empty(size, np.bool_),
        random=np.array([seed], np.int64),
    )


def _repair_diagonal(rest: Array, wanted: Array) -> tuple[int, int]:
    """Put a one on the diagonal by a row addition, which the circuit undoes at its end."""
    control = int(np.flatnonzero(rest.any(axis=1))[0])
    target = next(bits(unpacked(rest[control : control + 1])[0]))
    rest[target] ^= rest[control]
    wanted[target] ^= wanted[control]
    return control, target


def _in_order(factor: Factor) -> Array:
    gates = factor.gates[: factor.counts[-1]]
    return gates[np.argsort(-gates[:, 2], kind="stable"), :2]
