"""The edges of a Rips filtration, shortest first.

At the enclosing radius, the least distance within which one point sees all the others, the complex is a cone and
has no loop left. Longer edges are therefore dropped. The rest are packed into one word each, as
length << 32 | u << 16 | v. Non-negative floats order as their bits do, so a radix sort needs no comparison.
Two passes over the leading bits leave nearly every edge in its place, and an insertion sort moves the few others.
"""

import numpy as np
from numpy.typing import NDArray

from tdalib._jit import kernel, lowest_bit, step

Edges = NDArray[np.uint64]
_U = np.uint64  # unsigned indices spare Numba its test for negative ones
_SPAN = 32 + 23 + 3  # the leading bits cover the eight octaves below the radius; a float has 23 bits in each


@step
def ends(edge: np.uint64) -> tuple[np.uint64, np.uint64]:
    return edge >> _U(16) & _U(0xFFFF), edge & _U(0xFFFF)


@step
def enclosing_radius(lengths: NDArray[np.uint32], farthest: NDArray[np.uint32]) -> np.uint32:
    n = len(lengths)
    radius = np.uint32(0xFFFFFFFF)
    for u in range(n):
        row, later = lengths[u, u + 1 :], farthest[u + 1 :]
        reach = farthest[u]
        for k in range(len(row)):
            reach = max(reach, row[k])
            later[k] = max(later[k], row[k])
        radius = min(radius, reach)
    return radius


@step
def _pack(lengths: NDArray[np.uint32], radius: np.uint32, edges: Edges) -> int:
    """Write the edges up to the radius, and return their number."""
    count = 0
    for u in range(len(lengths)):
        row = lengths[u, u + 1 :]
        first = _U(u << 16 | u + 1)
        for k in range(len(row)):
            edges[_U(count)] = _U(row[k]) << _U(32) | first + _U(k)
            count += int(row[k] <= radius)  # a long edge is overwritten by the next, which avoids a branch
    return count


@step
def _radix_sort(edges: Edges, spare: Edges, starts: NDArray[np.uint32], low: np.uint64, shift: np.uint64) -> None:
    """Sort by two digits of (edge - low) >> shift, in two stable passes, lower digit first. Less than low is 0."""
    width = _U(lowest_bit(_U(starts.shape[1])))
    mask = _U(starts.shape[1] - 1)
    for value in range(starts.shape[1]):
        starts[0, value] = starts[1, value] = 0
    for edge in edges:
        key = (max(edge, low) - low) >> shift
        starts[0, key & mask] += 1
        starts[1, key >> width & mask] += 1
    for digit in range(2):
        place, total = starts[digit], 0
        for value in range(len(place)):
            place[value], total = total, total + place[value]
        for edge in edges:
            key = (max(edge, low) - low) >> shift & mask
            spare[place[key]] = edge
            place[key] += 1
        edges, spare, shift = spare, edges, min(shift + width, _U(63))  # the top bit, the sign, is always 0


@step
def _insertion_sort(edges: Edges, moves: int) -> bool:
    """Finish a nearly sorted list. Return False if that takes more than so many moves."""
    for i in range(1, len(edges)):
        edge, place = edges[_U(i)], i
        if edges[_U(i - 1)] > edge:
            while place > 0 and edges[_U(place - 1)] > edge:
                edges[_U(place)] = edges[_U(place - 1)]
                place -= 1
            edges[_U(place)] = edge
            moves -= i - place
            if moves < 0:
                return False
    return True


@kernel
def sorted_edges(distances: NDArray[np.float32]) -> Edges:
    """Return the packed edges up to the enclosing radius. Only the upper triangle of `distances` is read."""
    n = len(distances)
    lengths = distances.view(np.uint32)
    radius = enclosing_radius(lengths, np.zeros(n, np.uint32))
    edges = np.empty(n * (n - 1) // 2 + 1, np.uint64)
    count = _pack(lengths, radius, edges)
    edges, spare = edges[:count], np.empty(count, np.uint64)
    width = 11 if count > 4096 else 8 if count > 256 else 5  # bits in a digit: few edges cannot repay a large table
    starts = np.empty((2, 1 << width), np.uint32)
    top, span = (_U(radius) + _U(1)) << _U(32), _U(1) << _U(_SPAN)
    _radix_sort(edges, spare, starts, max(top, span) - span, _U(_SPAN - 2 * width))
    if not _insertion_sort(edges, 8 * count):  # crowds of nearly equal lengths: sort by every bit instead
        for shift in range(32, 64, 2 * width):
            _radix_sort(edges, spare, starts, _U(0), _U(shift))
    return edges
