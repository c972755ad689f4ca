"""A growing graph as bit rows: bit v of row u says that u and v are joined. Both sweeps are made of these steps."""

import numpy as np
from numpy.typing import NDArray

from tdalib._arrays import Ints
from tdalib._jit import lowest_bit, step
from tdalib.topology._kernels.blocks import WORDS, any_bit, block

Bits = NDArray[np.uint64]
_U = np.uint64


@step
def bit(position: int | np.uint64) -> np.uint64:
    return _U(1) << (_U(position) & _U(63))


@step
def root(parent: Ints, start: np.uint64) -> np.int64:
    """The vertex that names the component of `start`."""
    vertex = np.int64(start)
    while parent[vertex] != vertex:
        parent[vertex] = parent[parent[vertex]]
        vertex = parent[vertex]
    return vertex


@step
def share_neighbour(adjacent: Bits, u: np.uint64, v: np.uint64, words: int) -> bool:
    for w in range(0, words, WORDS):  # noqa: SIM110 (Numba has no generators here)
        if any_bit(block(adjacent, (u, w)) & block(adjacent, (v, w))):
            return True
    return False


@step
def connect(adjacent: Bits, u: np.uint64, v: np.uint64) -> None:
    adjacent[u, v >> _U(6)] |= bit(v)
    adjacent[v, u >> _U(6)] |= bit(u)


@step
def _common_neighbour(adjacent: Bits, u: int, v: int) -> int:
    for word in range(adjacent.shape[1]):
        both = adjacent[_U(u), word] & adjacent[_U(v), word]
        if both:
            return 64 * word + lowest_bit(both)
    return -1


@step
def first_unsettled(adjacent: Bits, start: int) -> int:
    """The first vertex from `start` that is more than two steps from a later one, or n if there is none.

    If there is none, every edge still to come lies in a triangle, so no more bars can begin.
    """
    n = len(adjacent)
    for u in range(start, n):
        for word in range(u >> 6, (n + 63) >> 6):
            far = ~adjacent[u, word] & ~(bit(u) if word == u >> 6 else _U(0))
            while far and 64 * word + lowest_bit(far) < n:
                between = _common_neighbour(adjacent, u, 64 * word + lowest_bit(far))
                if between < 0:
                    return u
                far &= ~adjacent[between, word]  # one step from there reaches many more than the vertex asked about
    return n
