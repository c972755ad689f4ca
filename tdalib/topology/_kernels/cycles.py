"""A closed path round the hole of each H1 bar.

The path starts with the edge that closed the loop, and returns along older edges. The shortest way back may go round
the wrong hole, as when a chord cuts a ring in two. So the search is made at the moment when the loop has just been
filled, and keeps count of the live loops that each path has gone round (loop_sums.py). The shortest way back that has
gone round none is the one that was filled. A sum of loops is held as one word, the XOR of a hash of each.

A bar can also end by merging with an older loop, as the two ends of a tube do. There may then be no such path, or it
may be hidden among too many others. The shortest way back is then taken, which is still born with the bar.
"""

import heapq

import numpy as np
from numpy.typing import NDArray

from tdalib._arrays import Floats, Ints, Singles
from tdalib._jit import kernel, lowest_bit, step
from tdalib.topology._kernels.edge_batches import _edge_batches
from tdalib.topology._kernels.edges import Edges, ends
from tdalib.topology._kernels.graph import Bits
from tdalib.topology._kernels.link_sweep import _LinkSweep
from tdalib.topology._kernels.loop_sums import _Sums, edge_term, resolve, signed, span

_U = np.uint64
_WAYS = 8  # different sums of loops with which the search may reach one point


@step
def _loops_round(sums: _Sums, u: int, v: int) -> np.uint64:
    term, word = edge_term(sums, u, v), _U(0)
    resolve(sums, term)
    start, stop = span(sums, term)
    for loop in sums.pool[start:stop]:
        mixed = _U(loop) * _U(0x9E3779B97F4A7C15)
        mixed = (mixed ^ mixed >> _U(30)) * _U(0xBF58476D1CE4E5B9)
        word ^= mixed ^ mixed >> _U(27)
    return word


@step
def _length(distances: Singles, u: int, v: int) -> float:
    return np.float64(distances[min(u, v), max(u, v)]) if u != v else 0.0


@step
def _is_older(bits: NDArray[np.uint32], u: int, v: int, edge: np.uint64) -> bool:
    low, high = min(u, v), max(u, v)
    return bool(_U(bits[low, high]) << _U(32) | _U(low << 16 | high) < edge)


@step
def _way_to_take(words: Bits, costs: Floats, word: np.uint64, cost: float) -> int:
    """Among the ways of reaching a point, the one that a path of this sum and cost improves on, or -1."""
    for way in range(_WAYS):
        if costs[way] == np.inf:
            return way
        if words[way] == word:
            return way if cost < costs[way] else -1
    return -1


@kernel
def _path_to(state: int, before: Ints) -> Ints:
    """Follow the search back to its start, leaving out any detour that returns to a point already visited."""
    path, place, count = np.empty(len(before), np.int64), np.zeros(len(before), np.int64), 0
    while state >= 0:
        u = state // _WAYS
        if place[u] < count and path[place[u]] == u:
            count = place[u]
        path[count], place[u] = u, count
        state, count = before[u, state % _WAYS], count + 1
    return path[:count]


@kernel
def _way_back(distances: Singles, adjacent: Bits, sums: _Sums, edge: np.uint64) -> Ints:
    """Search from one end of an edge to the other by A*, with the straight distance as its guide."""
    n, bits, first, last = len(distances), distances.view(np.uint32), signed(ends(edge)[1]), signed(ends(edge)[0])
    words, costs, before = np.empty((n, _WAYS), _U), np.full((n, _WAYS), np.inf), np.empty((n, _WAYS), np.int64)
    words[first, 0], costs[first, 0], before[first, 0] = _loops_round(sums, first, last), 0.0, -1
    waiting, found = [(0.0, 0.0, first * _WAYS)], -1
    while waiting:
        _, cost, state = heapq.heappop(waiting)
        u, way = state // _WAYS, state % _WAYS
        if cost > costs[u, way]:
            continue
        if u == last:
            found = state if found < 0 or not words[u, way] else found
            if not words[u, way]:
                break
            continue
        for w in range(adjacent.shape[1]):
            near = adjacent[u, w]
            while near:
                v = 64 * w + lowest_bit(near)
                near &= near - _U(1)
                if v != first and _is_older(bits, u, v, edge):
                    word, further = words[u, way] ^ _loops_round(sums, u, v), cost + _length(distances, u, v)
                    taken = _way_to_take(words[v], costs[v], word, further)
                    if taken >= 0:
                        words[v, taken], costs[v, taken], before[v, taken] = word, further, state
                        heapq.heappush(waiting, (further + _length(distances, v, last), further, v * _WAYS + taken))
    return _path_to(found, before)


def _cycles(distances: Singles, pairs: Edges) -> list[Ints]:
    """For each row of packed edges (closes, fills), the vertices of a path between the ends of the first."""
    sweep, found = _LinkSweep(len(distances)), {}
    waiting = np.argsort(pairs[:, 1]).tolist()[::-1]  # the first to die is last
    for edges in _edge_batches(distances):
        added = 0
        while waiting and len(edges) and pairs[waiting[-1], 1] <= edges[-1]:
            bar = waiting.pop()
            until = int(np.searchsorted(edges, pairs[bar, 1], side="right"))
            sweep.add(edges[added:until])
            added = until
            with sweep.within_memory():
                found[bar] = _way_back(distances, sweep.graph.adjacent, sweep.sums, pairs[bar, 0]).copy()
        if not waiting:
            break
        sweep.add(edges[added:])
    return [found[bar] for bar in range(len(pairs))]
