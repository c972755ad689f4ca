"""The edges of a large filtration, shortest first, a batch at a time.

All 50 million edges of 10,000 points would take 400 MB, and the sweep often stops before it needs the long ones. So
the lengths are first counted by their leading bits. Each batch is then one range of lengths, picked out of the matrix
and sorted only when the sweep asks for it.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from tdalib._jit import kernel
from tdalib.topology._kernels.edges import Edges, enclosing_radius
from tdalib.topology._kernels.loop_sums import signed

Lengths = NDArray[np.uint32]  # the bits of float32 lengths, which order as the lengths do

_U = np.uint64
_SHIFT = 16  # lengths are counted in 128 classes to the octave
_FIRST_BATCH, _LARGEST_BATCH = 2**18, 2**23
_FINITE = 0x7F7FFFFF


@kernel
def _count_lengths(lengths: Lengths, limit: int) -> tuple[NDArray[np.int64], int]:
    """Count the edges by their leading bits, and lower the limit to the enclosing radius."""
    limit = min(limit, signed(enclosing_radius(lengths, np.zeros(len(lengths), np.uint32))))
    counts = np.zeros((limit >> _SHIFT) + 2, np.int64)
    for u in range(len(lengths)):
        for length in lengths[u, u + 1 :]:
            counts[_U(min(length >> _SHIFT, len(counts) - 1))] += 1
    return counts[:-1], limit


@kernel
def _pick(lengths: Lengths, low: int, high: int, edges: Edges) -> int:
    """Pack the edges with lengths from low to high, and return their number. `edges` has room for one more."""
    count = 0
    for u in range(len(lengths)):
        row, first = lengths[u, u + 1 :], _U(u << 16 | u + 1)
        for k in range(len(row)):
            edges[_U(count)] = _U(row[k]) << _U(32) | first + _U(k)
            count += int(_U(row[k] - low) <= _U(high - low))
    return count


def _edge_batches(distances: NDArray[np.float32], thresh: float = np.inf) -> Iterator[Edges]:
    """Yield the finite edges up to `thresh` and the enclosing radius. Only the upper triangle is read."""
    lengths = distances.view(np.uint32)
    counts, limit = _count_lengths(lengths, min(int(np.float32(thresh).view(np.uint32)), _FINITE))
    totals = np.cumsum(counts)
    low = done = 0
    size = max(_FIRST_BATCH, distances.size // 64)
    while done < totals[-1]:
        last = min(int(np.searchsorted(totals, done + size)), len(totals) - 1)
        high = min((last + 1 << _SHIFT) - 1, limit)
        edges = np.empty(totals[last] - done + 1, np.uint64)
        edges = edges[: _pick(lengths, low, high, edges)]
        edges.sort()
        yield edges
        low, done, size = high + 1, totals[last], min(4 * size, _LARGEST_BATCH)


def _packed(lengths: NDArray[np.float32], u: NDArray[np.integer], v: NDArray[np.integer]) -> Edges:
    """Pack and sort a list of edges."""
    return np.sort(lengths.view(np.uint32).astype(_U) << _U(32) | u.astype(_U) << _U(16) | v.astype(_U))


def _lengths(edges: Edges) -> NDArray[np.float64]:
    return (edges >> _U(32)).astype(np.uint32).view(np.float32).astype(np.float64)


def _ends(edges: Edges) -> NDArray[np.int64]:
    """The two vertices of each edge, along a new last axis."""
    return (edges[..., None] >> np.array([16, 0], _U) & _U(0xFFFF)).astype(np.int64)
