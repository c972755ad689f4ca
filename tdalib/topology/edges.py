"""The edges of a Rips filtration, shortest first.

At the enclosing radius, the least distance within which one point sees all the others, the complex is a cone and
has no loop left. Longer edges are therefore dropped. The rest are packed into one word each, as
length << 32 | u << 16 | v. Non-negative floats order as their bits do, so a radix sort needs no comparison.
"""

import numpy as np
from numpy.typing import NDArray

from tdalib.topology.jit import kernel, lowest_bit, step

Edges = NDArray[np.uint64]
_U = np.uint64  # unsigned indices spare Numba its test for negative ones


@step
def ends(edge: np.uint64) -> tuple[np.uint64, np.uint64]:
    return edge >> _U(16) & _U(0xFFFF), edge & _U(0xFFFF)


@step
def _enclosing_radius(lengths: NDArray[np.uint32], farthest: NDArray[np.uint32]) -> np.uint32:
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
def _radix_sort(edges: Edges, spare: Edges, starts: NDArray[np.uint32]) -> None:
    """Sort by length in three stable passes, lowest digit first. The result is in `spare`."""
    digits, size = starts.shape
    width = lowest_bit(_U(size))
    mask = _U(size - 1)
    for edge in edges:
        for digit in range(3):
            starts[digit, edge >> _U(32 + digit * width) & mask] += 1
    for digit in range(digits):
        place, total = starts[digit], 0
        for value in range(size):
            place[value], total = total, total + place[value]
        for edge in edges:
            key = edge >> _U(32 + digit * width) & mask
            spare[place[key]] = edge
            place[key] += 1
        edges, spare = spare, edges


@kernel
def sorted_edges(distances: NDArray[np.float32]) -> Edges:
    """Return the packed edges up to the enclosing radius. Only the upper triangle of `distances` is read."""
    n = len(distances)
    lengths = distances.view(np.uint32)
    radius = _enclosing_radius(lengths, np.zeros(n, np.uint32))
    edges = np.empty(n * (n - 1) // 2 + 1, np.uint64)
    count = _pack(lengths, radius, edges)
    ordered = np.empty(count, np.uint64)
    _radix_sort(edges[:count], ordered, np.zeros((3, 2048), np.uint32))
    return ordered
