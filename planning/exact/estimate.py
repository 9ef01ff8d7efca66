"""The bounds of planning.bounds.structure, compiled for the inside of the search.

`z` holds a matrix's rows and `x` the rows of its inverse's transpose, as int64 bit sets.
"""

import numpy as np

from planning.kernels import inner, popcount


@inner
def cnots_needed(z: np.ndarray, x: np.ndarray, permute: bool, enough: int, work: np.ndarray) -> int:
    """A lower bound, 0 only at the goal. It is not improved once it is above `enough`."""
    if permute:
        return _to_a_permutation(z, x, enough, work)
    return _to_the_identity(z, x, enough, work)


@inner
def _to_the_identity(z: np.ndarray, x: np.ndarray, enough: int, work: np.ndarray) -> int:
    size = len(z)
    changed_z = changed_x = zeros_z = zeros_x = 0
    for i in range(size):
        changed_z += z[i] != 1 << i
        changed_x += x[i] != 1 << i
        zeros_z += ~z[i] >> i & 1
        zeros_x += ~x[i] >> i & 1
        work[i] = z[i] | 1 << i
    bound = max(changed_z, changed_x)
    if bound > enough:
        return bound
    groups = _count_groups(work)
    bound = max(bound, size - groups + max(zeros_z, zeros_x))
    if bound > enough:
        return bound
    cuts = 0
    if zeros_z:  # on a full diagonal, both kinds of group are the same
        for i in range(size):
            work[i] = z[i]
        cuts = _count_groups(work) - groups
    for i in range(size):
        work[i] = z[i] & x[i] ^ 1 << i
    return max(bound, size - groups + cuts + _rank(work))


@inner
def _to_a_permutation(z: np.ndarray, x: np.ndarray, enough: int, work: np.ndarray) -> int:
    size = len(z)
    changed_z = changed_x = 0
    for i in range(size):
        changed_z += popcount(z[i]) > 1
        changed_x += popcount(x[i]) > 1
        work[i] = z[i]
    bound = max(changed_z, changed_x)
    if bound > enough:
        return bound
    links = size - _count_groups(work)
    if links > enough:
        return links
    first_heavy = middles = 0
    for i in range(size):
        work[i] = z[i] & x[i]
        if popcount(work[i]) > 1:
            if not first_heavy:
                first_heavy, middles = work[i], 1
            elif popcount(work[i] ^ first_heavy) != 2:
                middles = 2
    if middles:  # otherwise it is a permutation matrix
        middles = max(middles, size - _rank(work))
    return max(bound, links + middles)


@inner
def _count_groups(sets: np.ndarray) -> int:
    """How many sets are left when those that overlap are merged. Overwrites them."""
    count = 0
    for i in range(len(sets)):
        merged, kept = sets[i], 0
        for j in range(count):
            part = sets[j]
            apart = part & merged == 0
            sets[kept] = part
            kept += apart
            merged |= 0 if apart else part
        sets[kept] = merged
        count = kept + 1
    return count


@inner
def _rank(rows: np.ndarray) -> int:
    """Overwrites them."""
    rank = 0
    for i in range(len(rows)):
        row = rows[i]
        if row:
            for j in range(rank):
                row = min(row, row ^ rows[j])
            rows[rank] = row
            rank += row != 0
    return rank
