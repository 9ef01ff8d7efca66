"""LU elimination in which each row of a factor is made from parities that the circuit has already.

Bit k of a vector stands for pivot k, and a factor's circuit has a wire for each pivot. A row is
decoded from its low end: cancel the lowest bit with a known parity that has the same lowest bit,
and go on. The circuit does this backwards, so its gates run in falling order of that bit, the
*place*, and each step leaves one more parity there for later rows. A *head* is a vector's 64 bits
from its place up.
"""

from typing import NamedTuple

from planning.kernels import inner, kernel, lowest_bit, popcount, random_below
from planning.kernels.arrays import BoolArray, Int32Array, Int64Array
from planning.kernels.heap import VACANT, Heap, replace_largest, vacate
from planning.kernels.randomness import RandomState

_PARENT_SHIFT, _PARENT_MASK, _ENTRY_MASK = 12, (1 << 20) - 1, (1 << 12) - 1


class Factor(NamedTuple):
    """L, or the transpose of U."""

    wanted: Int64Array  # [line, word]: what each row (for U, column) needs of the pivots
    lines: Int64Array  # [pivot]: the row or column that was chosen
    parities: Int64Array  # [place, entry, word]
    heads: Int64Array  # [place, entry]
    owners: Int64Array  # [place, entry]: the wire that holds the parity
    counts: Int64Array  # [place]: the entries; the last count is that of the gates
    gates: Int32Array  # [gate]: control, target and place


class Beam(NamedTuple):
    vectors: Int64Array  # [step % 2, slot, word]: what is left to decode
    trail: Int64Array  # [step, slot]: a key, with the lowest bit left and the way there
    eligible: BoolArray  # [line]
    random: RandomState


@inner
def _head(vector: Int64Array, place: int) -> int:
    word, shift = place >> 6, place & 63
    if not shift:
        return vector[word]
    above = vector[word + 1] if word + 1 < len(vector) else 0
    return vector[word] >> shift & ~(-1 << 64 - shift) | above << 64 - shift


@inner
def _lowest_place(vector: Int64Array, size: int) -> int:
    for word in range(len(vector)):
        if vector[word]:
            return 64 * word + lowest_bit(vector[word])
    return size


@inner
def _offer_children(factor: Factor, vector: Int64Array, place: int, slot: int, heap: Heap) -> None:
    """A key is: places left << 44 | ones in the head << 37 | parent << 12 | entry."""
    size, head, heads = len(factor.lines), _head(vector, place), factor.heads[place]
    for entry in range(factor.counts[place]):
        rest = head ^ heads[entry]
        left = max(0, size - place - lowest_bit(rest))
        key = left << 44 | popcount(rest) << 37 | slot << _PARENT_SHIFT | entry
        if key < heap[0]:
            replace_largest(heap, key)


@inner
def _search(factor: Factor, beam: Beam) -> tuple[int, int]:
    """Decode whichever eligible line takes the fewest parities. Gives the last step and slot."""
    size, (_, width, words) = len(factor.lines), beam.vectors.shape
    heap, step = beam.trail[0], 0
    vacate(heap)
    for line in range(size):
        if beam.eligible[line]:
            left = size - _lowest_place(factor.wanted[line], size)
            key = left << 44 | random_below(beam.random, size) << 32 | line << _PARENT_SHIFT
            if key < heap[0]:
                replace_largest(heap, key)
    while True:
        keys, heap = beam.trail[step], beam.trail[step + 1]
        vacate(heap)
        for slot in range(width - 1, -1, -1):
            if keys[slot] == VACANT:
                continue
            parent, vector = (
                keys[slot] >> _PARENT_SHIFT & _PARENT_MASK,
                beam.vectors[step & 1, slot],
            )
            if step:
                used = factor.parities[beam.trail[step - 1, parent] >> 44, keys[slot] & _ENTRY_MASK]
                for word in range(words):
                    vector[word] = beam.vectors[~step & 1, parent, word] ^ used[word]
            else:
                for word in range(words):
                    vector[word] = factor.wanted[parent, word]
            place = _lowest_place(vector, size)
            keys[slot] = place << 44 | keys[slot] & (1 << 32) - 1  # the rank has done its work
            if place == size:
                return step, slot
            _offer_children(factor, vector, place, slot, heap)
        step += 1


@inner
def _add_wire(factor: Factor, beam: Beam, pivot: int) -> int:
    """Choose a line for this pivot, add its gates and their parities, and give the line."""
    step, slot = _search(factor, beam)
    vector, place = beam.vectors[0, 0], pivot
    for word in range(len(vector)):
        vector[word] = (word == pivot >> 6) << (pivot & 63)
    while True:
        kept = factor.counts[place]
        if kept < factor.heads.shape[1]:
            for word in range(len(vector)):
                factor.parities[place, kept, word] = vector[word]
            factor.heads[place, kept], factor.owners[place, kept] = _head(vector, place), pivot
            factor.counts[place] += 1
        key = beam.trail[step, slot]
        step, slot, entry = step - 1, key >> _PARENT_SHIFT & _PARENT_MASK, key & _ENTRY_MASK
        if step < 0:
            factor.lines[pivot] = slot
            return slot
        place, gate = beam.trail[step, slot] >> 44, factor.gates[factor.counts[-1]]
        gate[0], gate[1], gate[2] = factor.owners[place, entry], pivot, place
        factor.counts[-1] += 1
        for word in range(len(vector)):
            vector[word] ^= factor.parities[place, entry, word]


@kernel
def add_pivots(
    rest: Int64Array, lower: Factor, upper: Factor, beam: Beam, first: int, stop: int, permute: bool
) -> int:
    """Choose the pivots from `first` up to `stop`. `rest` is the Schur complement.

    Gives the next one to choose, which is before `stop` if the diagonal has no pivot and must.
    """
    size, words = rest.shape
    for pivot in range(first, stop):
        found = False
        for i in range(size):
            on_diagonal = rest[i, i >> 6] >> (i & 63) & 1 != 0
            beam.eligible[i] = _lowest_place(rest[i], size) < size if permute else on_diagonal
            found |= beam.eligible[i]
        if not found:
            return pivot
        row = _add_wire(lower, beam, pivot)
        for j in range(size):
            is_one = rest[row, j >> 6] >> (j & 63) & 1
            beam.eligible[j] = is_one != 0 if permute else j == row
        column = _add_wire(upper, beam, pivot)
        for i in range(size):
            upper.wanted[i, pivot >> 6] |= (rest[row, i >> 6] >> (i & 63) & 1) << (pivot & 63)
            if i != row and rest[i, column >> 6] >> (column & 63) & 1:
                lower.wanted[i, pivot >> 6] |= 1 << (pivot & 63)
                for word in range(words):
                    rest[i, word] ^= rest[row, word]
        for word in range(words):
            rest[row, word] = 0
    return stop
