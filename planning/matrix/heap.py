"""Keeping the smallest keys of a stream, for the beams."""

from typing import Any

from planning.kernels import inner

VACANT = (1 << 63) - 1


@inner
def replace_largest(heap: Any, key: int) -> None:
    """`heap` is a max-heap that starts full of VACANT, so heap[0] is the key to beat."""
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
def vacate(heap: Any) -> None:
    for at in range(len(heap)):
        heap[at] = VACANT
