"""A compiled binary heap of events by the time at which they are due. `heap[0]` is its size."""

import numpy as np
from numpy.typing import NDArray

from railcap.compiling import compiled

Heap = NDArray[np.int64]


@compiled
def entry(time_s: int, event: int) -> int:
    """One number that sorts by time, and at equal times by planned order."""
    return (time_s << 32) + event


@compiled
def push(heap: Heap, item: int) -> None:
    heap[0] += 1
    place = heap[0]
    while place > 1 and heap[place >> 1] > item:
        heap[place] = heap[place >> 1]
        place >>= 1
    heap[place] = item


@compiled
def pop(heap: Heap) -> tuple[int, int]:
    """The earliest time and its event."""
    top, size = heap[1], heap[0]
    item, place = heap[size], 1
    heap[0] = size - 1
    # The hole sinks to the bottom without a branch to mispredict; the last item seldom rises far.
    while 2 * place < size:
        child = 2 * place + (heap[2 * place + 1] < heap[2 * place])
        heap[place] = heap[child]
        place = child
    while place > 1 and heap[place >> 1] > item:
        heap[place] = heap[place >> 1]
        place >>= 1
    heap[place] = item
    return top >> 32, top & 0xFFFFFFFF
