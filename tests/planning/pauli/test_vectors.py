"""The vector kernels against plain recomputation. Run as a program, it checks them too."""

import os
import subprocess
import sys
from itertools import combinations, permutations, product
from pathlib import Path

import numpy as np
import pytest
from numba import njit

from planning.pauli import lanes
from planning.pauli.changes import LANES_OF, changes_on, fold, toggling_lanes
from planning.pauli.cliffords import score as clifford_score
from planning.pauli.cliffords.search import CliffordSearch, CliffordStyle
from planning.pauli.cliffords.tableau import FAR, NEAR
from tests.schedules import entangled

WIRES, STRIDE = 8, 32


@njit
def _operations(values, mask, out):
    size = 64 // values.itemsize
    a, b = lanes.load(values, 1), lanes.load(values, size + 1)  # off any alignment
    lanes.store(out, 0, (a + b) * 3 - (a ^ b))
    lanes.store(out, size, a << 3 | b >> 2 & 21)
    lanes.store(out, 2 * size, lanes.choose(mask, a, 7))
    lanes.store(out, 3 * size, lanes.count_bits(a))
    return lanes.below(a, b), lanes.lane(b, 5)


@pytest.mark.parametrize("dtype", [np.int16, np.uint32])
def test_each_operation_works_lane_by_lane(dtype):
    draw, bits = np.random.default_rng(0), 8 * dtype().itemsize
    size, limits = 512 // bits, np.iinfo(dtype)
    values = draw.integers(limits.min, limits.max, 2 * size + 1, dtype)
    a, b = values[1:].reshape(2, size)
    out, mask = np.zeros((4, size), dtype), 0x9E3779B9
    less, sixth = _operations(values, mask, out)
    assert (out[0] == (a + b) * 3 - (a ^ b)).all()
    assert (out[1] == a << 3 | b >> 2 & 21).all()
    assert (out[2] == np.where(mask >> np.arange(size) & 1, a, 7)).all()
    assert out[3].tolist() == [(value % 2**bits).bit_count() for value in a.tolist()]
    assert less == sum(1 << at for at in range(size) if a[at] < b[at]) and sixth == b[5]


@njit
def _weight_changes(paulis, rows, squares):
    """As the scores do it, where a Pauli costs its weight."""
    for letters in paulis:
        z = x = 0
        for wire in range(WIRES):
            z, x = z | (letters[wire] & 1) << wire, x | (letters[wire] >> 1) << wire
        either = lanes.choose(LANES_OF[z | x], np.int16(-1), 1)
        toggles = lanes.choose(toggling_lanes(z, x), either, 0)
        for wire in range(WIRES):
            at = (4 * wire + letters[wire]) * STRIDE
            lanes.store(rows, at, lanes.load(rows, at) + toggles)
    for wire in range(WIRES):
        fold(rows, 4 * wire * STRIDE, STRIDE)
    for a in range(WIRES):
        for b in range(WIRES):
            lanes.store(squares, 16 * (WIRES * a + b), changes_on(rows, a, b, STRIDE))


def test_all_entanglers_are_scored_at_once():
    paulis = np.random.default_rng(0).integers(4, size=(12, WIRES))
    squares = np.zeros((WIRES, WIRES, 4, 4), np.int16)
    _weight_changes(paulis, np.zeros(4 * WIRES * STRIDE, np.int16), squares)
    spelled = [dict(enumerate(letters)) for letters in paulis.tolist()]
    for (a, b), p, q in product(combinations(range(WIRES), 2), (1, 2, 3), (1, 2, 3)):
        change = sum(len(entangled(pauli, a, p, b, q)) for pauli in spelled)
        assert squares[a, b, q, p] == squares[b, a, p, q] == change - np.count_nonzero(paulis)


@njit
def _clifford_changes(tableau, space, end):
    rows = clifford_score.measure(tableau, space, 0)[1]
    if end == NEAR:
        clifford_score.find_near_changes(tableau, rows, space)
    else:
        clifford_score.find_far_changes(tableau, rows, space)


@pytest.mark.parametrize("end", [NEAR, FAR])
@pytest.mark.parametrize(("size", "permute"), [(5, False), (11, True), (67, False)])
def test_a_cliffords_score_changes_as_it_would_if_counted_afresh(size, permute, end):
    from qiskit.quantum_info import random_clifford

    clifford = random_clifford(size, seed=size)
    letters = (clifford.z + 2 * clifford.x).reshape(2, size, size).swapaxes(0, 1)
    blocks = np.stack([letters & 1, letters >> 1], axis=-1).astype(bool)
    search = CliffordSearch(blocks, CliffordStyle(power=1), 0, permute=permute)
    space = search._space
    space.by_rank[:] = 8  # with the power 1, each row then counts four times its cost
    _clifford_changes(search._tableau, space, end)
    changes = space.changes[:, : 4 * size].reshape(size, 4, size, 4)

    def total(rows):
        paulis = np.concatenate([rows, rows[:, :1] ^ rows[:, 1:]], axis=1)
        off_home = np.count_nonzero(paulis.diagonal(axis1=0, axis2=2) == 0)
        return 4 * (np.count_nonzero(paulis) + (0 if permute else 2 * off_home))

    for (a, b), p, q in product([(0, 1), (size - 1, 2), (size - 2, size - 1)], *[(1, 2, 3)] * 2):
        after = letters.copy()
        for (own, letter), (other, theirs) in permutations([(a, p), (b, q)]):
            if end == NEAR:
                after[..., own] ^= letter * ~np.isin(letters[..., other], (0, theirs))
            else:
                factor = letters[other, 0] * (theirs & 1) ^ letters[other, 1] * (theirs >> 1)
                after[own] ^= np.outer([letter >> 1, letter & 1], factor)
        assert changes[b, q, a, p] + changes[a, p, b, q] == total(after) - total(letters)


def test_a_processor_without_wide_vectors_gives_the_same():
    ran = subprocess.run(
        [sys.executable, "-m", "tests.planning.pauli.test_vectors"],
        cwd=Path(__file__).parents[3],
        env=os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""},
        capture_output=True,
        text=True,
    )
    assert (ran.returncode, ran.stdout) == (0, "checked\n"), ran.stderr


if __name__ == "__main__":
    test_each_operation_works_lane_by_lane(np.int16)
    test_all_entanglers_are_scored_at_once()
    print("checked")
