"""The bounds of planning.bounds.structure, compiled for the inside of the search.

`z` holds a matrix's rows and `x` the rows of its inverse's transpose, as int64 bit sets.
"""

from planning.kernels import inner, popcount
from planning.kernels.arrays import Int64Array


@inner
def cnots_needed(z: Int64Array, x: Int64Array, permute: bool, enough: int, work: Int64Array) -> int:
    """A lower bound, 0 only at the goal. It is not improved once it is above `enough`."""
    if permute:
        return _to_a_permutation(z, x, enough, work)
    return _to_the_identity(z, x, enough, work)


@inner
def _to_the_identity(z: Int64Array, x: Int64Array, enough: int, work: Int64Array) -> int:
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
def _to_a_permutation(z: Int64Array, x: Int64Array, enough: int, work: Int64Array) -> int:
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
def _count_groups(sets: Int64Array) -> int:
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
def _rank(rows: Int64Array) -> int:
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
