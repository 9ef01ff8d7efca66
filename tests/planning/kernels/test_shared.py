"""The shared inner functions, each beside a plain Python counterpart."""

import random
from typing import Annotated

import numpy as np
from numba import njit

from planning.kernels import lowest_bit, popcount
from planning.kernels.arrays import Record, UInt16Array
from planning.kernels.hashing import wrapping_add, wrapping_multiply
from planning.kernels.heap import keep
from planning.steiner_tree import partial_steiner_tree


class Inner(Record):
    flag: bool
    weight: np.float32


class Outer(Record):
    count: int
    rows: Annotated[UInt16Array, 3]
    inner: Inner


def test_a_record_has_its_declared_fields_in_python_and_in_kernels():
    @njit
    def fill(records):
        record = records[1]
        record.rows[2], record.inner.flag = record.count, True

    records = Outer.zeros(2)
    records[1].count = 7
    fill(records)
    assert records[1].rows.tolist() == [0, 0, 7] and records[1].rows.dtype == np.uint16
    assert records[1].inner.flag and not records[0].inner.flag
    assert Outer.dtype.itemsize == 24


def test_words_are_counted_and_wrap_round_at_their_own_width():
    counts = njit(lambda word: (popcount(word), lowest_bit(word)))
    assert [counts(word) for word in (0, -1, -(1 << 63), 12)] == [(0, 64), (64, 0), (1, 63), (2, 2)]
    assert counts(np.uint32(0)) == (0, 32)
    wrapped = njit(lambda a, b: (wrapping_add(a, b), wrapping_multiply(a, b)))
    assert wrapped((1 << 63) - 1, 2) == (1 - (1 << 63), -2)


def test_the_heap_keeps_the_smallest_keys():
    offer = njit(lambda heap, count, key: keep(heap, count, key))
    keys, heap, count = random.Random(0).choices(range(-50, 50), k=200), np.empty(9, np.int64), 0
    for seen, key in enumerate(keys, 1):
        if count < len(heap) or key < heap[0]:
            count = offer(heap, count, key)
        assert sorted(heap[:count]) == sorted(keys[:seen])[:9]


def test_a_partial_tree_joins_what_it_can():
    two_parts = [[1], [0, 2], [1], [4], [3]]
    assert partial_steiner_tree(two_parts, 0, {2, 4}, range(5)) == ([(0, 1), (1, 2)], {4})
