"""Keeping the smallest keys of a stream, for the beams.

The heap has its largest key on top, so once it is full, heap[0] is the key to beat. Either count
its keys and add them with `keep`, or start it full of VACANT and use `replace_largest` alone.
"""

from typing import TypeAlias

from planning.kernels.arrays import Int64Array
from planning.kernels.compiling import inner

Heap: TypeAlias = Int64Array  # the children of entry i are 2i + 1 and 2i + 2
VACANT = (1 << 63) - 1


@inner
def keep(heap: Heap, count: int, key: int) -> int:
    """Add a key to the `count` there, in place of the largest if full. Gives the new count."""
    if count == len(heap):
        replace_largest(heap, key)
        return count
    at = count
    while at and heap[at - 1 >> 1] < key:
        heap[at] = heap[at - 1 >> 1]
        at = at - 1 >> 1
    heap[at] = key
    return count + 1


@inner
def replace_largest(heap: Heap, key: int) -> None:
    at, child = 0, 1
    while child < len(heap):
        if child + 1 < len(heap):
            child += heap[child + 1] > heap[child]
        if heap[child] <= key:
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = key


@inner
def vacate(heap: Heap) -> None:
    for at in range(len(heap)):
        heap[at] = VACANT


@inner
def sort_heap(heap: Heap, count: int) -> None:
    """Put its `count` keys in ascending order, which ends it as a heap."""
    for last in range(count - 1, 0, -1):
        moved, heap[last] = heap[last], heap[0]
        replace_largest(heap[:last], moved)
