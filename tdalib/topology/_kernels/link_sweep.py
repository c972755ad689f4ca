"""Exact H0 and H1 of a large flag filtration, at a cost that does not grow with the number of live loops.

The sweep of sweep.py tests each edge against every loop near it, and keeps n² bits for each. This one looks at the
edge's link instead (links.py), and keeps four bytes for each edge.

* An empty link: the edge joins two components, or closes a new loop.
* A link in one piece: no bar begins or ends. Only an apex is noted.
* More pieces: apexes a and b of two of them make a square u-a-v-b, which the edge fills. If that square went round any
  live loops (loop_sums.py), the youngest of them dies.

The edges come in batches, and the kernel returns to Python many times a second, so that Ctrl-C gets through.
"""

import contextlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdalib._arrays import Ints
from tdalib._jit import _kernel_in_place, _leave_if_stopped, step
from tdalib.errors import InputError
from tdalib.topology._kernels.blocks import WORDS
from tdalib.topology._kernels.edges import Edges, ends
from tdalib.topology._kernels.graph import Bits, connect, first_unsettled, root, share_neighbour
from tdalib.topology._kernels.links import link_pieces
from tdalib.topology._kernels.loop_sums import (
    ALIVE,
    LIVE,
    SCRATCH,
    WORK,
    ZERO,
    _new_sums,
    _Sums,
    define,
    edge_term,
    end_youngest,
    resolve,
    signed,
)

MAX_LOOPS = 4_000_000
POOL_BYTES = 500_000_000
NEVER = np.uint64(0x7F800000 << 32)  # the packed edge of infinite length, which ends a loop that is never filled
_JOINS, _LOOPS, _UNSETTLED = range(3)
_WORK_AT_A_TIME = 2**23  # some hundredths of a second


class _Graph(NamedTuple):
    adjacent: Bits  # (n, words)
    parent: Ints  # (n): the components, as a forest
    joins: Edges  # (n): the edges that joined components
    loops: Edges  # (loops + 1, 2): from row 1, the edge that closed each loop and the edge that filled it
    counts: Ints  # how many _JOINS and _LOOPS there have been, and the first _UNSETTLED vertex
    rows: Bits  # scratch for link_pieces()
    lists: Ints


@step
def _join_or_close(graph: _Graph, sums: _Sums, edge: np.uint64) -> None:
    u, v = ends(edge)
    a, b = root(graph.parent, u), root(graph.parent, v)
    if a != b:
        graph.parent[a], graph.joins[graph.counts[_JOINS]] = b, edge
        graph.counts[_JOINS] += 1
    elif len(graph.loops) > 1:
        loop = graph.counts[_LOOPS] = graph.counts[_LOOPS] + 1
        if loop == len(graph.loops):
            raise MemoryError
        graph.loops[loop, 0], graph.loops[loop, 1], sums.definition[loop] = edge, NEVER, ALIVE
        sums.counts[LIVE] += 1
        define(sums, edge_term(sums, signed(u), signed(v)), (loop,))


@step
def _fill_squares(graph: _Graph, sums: _Sums, edge: np.uint64, u: int, v: int, apexes: Ints) -> None:
    one_way = edge_term(sums, u, apexes[0]), edge_term(sums, v, apexes[0])
    sums.definition[edge_term(sums, u, v)] = -1 - apexes[0]
    for apex in apexes[1:]:
        define(sums, SCRATCH, (one_way[0], one_way[1], edge_term(sums, u, apex), edge_term(sums, v, apex)))
        resolve(sums, signed(SCRATCH))
        if sums.definition[SCRATCH] != ZERO:
            graph.loops[end_youngest(sums), 1] = edge


@_kernel_in_place
def _add_edges(graph: _Graph, sums: _Sums, edges: Edges) -> int:
    """Add edges until the work allowed for one call is done, and return how many were added."""
    words, added = graph.adjacent.shape[1], 0
    sums.counts[WORK] = 0
    while added < len(edges) and sums.counts[WORK] < _WORK_AT_A_TIME:
        edge = edges[added]
        u, v = ends(edge)
        if not share_neighbour(graph.adjacent, u, v, words):
            _join_or_close(graph, sums, edge)
        elif sums.counts[LIVE]:  # otherwise nothing can die, and the edge is zero
            pieces = link_pieces(graph.adjacent, u, v, graph.rows, graph.lists)
            _fill_squares(graph, sums, edge, signed(u), signed(v), graph.lists[0, :pieces])
        connect(graph.adjacent, u, v)
        sums.counts[WORK] += words
        added += 1
    if not sums.counts[LIVE]:
        graph.counts[_UNSETTLED] = first_unsettled(graph.adjacent, graph.counts[_UNSETTLED])
    return added


class _LinkSweep:
    """The persistence of a graph on n vertices, to which packed edges are added in order. H0 alone unless `loops`."""

    def __init__(self, n: int, *, loops: bool = True) -> None:
        words, most = WORDS * -(-n // (64 * WORDS)), min(n * n // 2 + 1, MAX_LOOPS) if loops else 0
        self.sums = _new_sums(n * loops, loops=most, pool=min(n**3 + 100, POOL_BYTES // 4) * loops)
        self.graph = _Graph(
            np.zeros((n, words), np.uint64),
            np.arange(n, dtype=np.int64),
            np.empty(n, np.uint64),
            np.empty((most + 1, 2), np.uint64),
            np.zeros(3, np.int64),
            np.empty((2, words), np.uint64),
            np.empty((3, n + WORDS), np.int64),
        )

    @property
    def finished(self) -> bool:
        """Whether no further edge could begin or end a bar."""
        n, counts = len(self.graph.parent), self.graph.counts
        return bool(counts[_UNSETTLED] == n if len(self.graph.loops) > 1 else counts[_JOINS] == n - 1)

    def add(self, edges: Edges) -> None:
        with self.within_memory():
            while len(edges) and not self.finished:
                _leave_if_stopped()
                edges = edges[_add_edges(self.graph, self.sums, edges) :]

    @contextlib.contextmanager
    def within_memory(self) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            raise InputError(
                f"These {len(self.graph.parent):,} points have too many loops for 2 GB of memory: "
                f"{self.sums.counts[LIVE]:,} are alive at once, as happens with distances that are close to random. "
                "Choose fewer points with landmarks(), or stop at a smaller scale with rips(x, thresh=...)."
            ) from None


def _pair_edges(batches: Iterable[Edges], n: int, *, loops: bool = True) -> tuple[Edges, NDArray[np.uint64]]:
    """Return the edges that join components, and for each loop, oldest first, the edges that close and fill it."""
    sweep = _LinkSweep(n, loops=loops)
    for edges in batches:
        sweep.add(edges)
        if sweep.finished:
            break
    graph = sweep.graph
    return graph.joins[: graph.counts[_JOINS]], graph.loops[1 : graph.counts[_LOOPS] + 1]
