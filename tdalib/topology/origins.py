"""Bars that point back to the data: the samples and the edges at which each is born and dies."""

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tdalib.errors import InputError, as_series
from tdalib.topology._filtration import as_cloud, from_cloud
from tdalib.topology._kernels.cloud_distances import cloud_distances
from tdalib.topology._kernels.cycles import _cycles
from tdalib.topology._kernels.edge_batches import _edge_batches, _ends, _lengths
from tdalib.topology._kernels.edges import Edges, sorted_edges
from tdalib.topology._kernels.link_sweep import _pair_edges
from tdalib.topology._kernels.sweep import JOINS, SWEEP_POINTS, sweep
from tdalib.topology.levelsets import level_bars
from tdalib.topology.rips import MAX_POINTS


class Origins(NamedTuple):
    """A diagram, longest bar first, and for each of its rows where the bar is born and where it dies."""

    diagram: NDArray[np.float64]
    births: NDArray[np.int64]
    deaths: NDArray[np.int64]


class LoopOrigins(Origins):
    """The Origins of loops, which also have .cycles. It unpacks into the same three arrays."""

    _points: NDArray[np.float64]
    _edges: Edges

    @functools.cached_property
    def cycles(self) -> list[NDArray[np.int64]]:
        """For each bar, the row numbers of a closed path round its hole, in order. They are found on first use.

        The path runs from one point of the birth edge to the other, and the edge between those two closes it: the first
        row is not repeated at the end. No edge is longer than the bar's birth.
        """
        return _cycles(cloud_distances(self._points)[0], self._edges)


def _longest_first(diagram: NDArray[np.float64], births: NDArray[Any], deaths: NDArray[Any]) -> Origins:
    lifetimes = diagram[:, 1] - diagram[:, 0]
    order = np.argsort(-lifetimes, kind="stable")[: np.count_nonzero(lifetimes)]
    return Origins(diagram[order], births[order], deaths[order])


def sublevel_origins(x: ArrayLike) -> Origins:
    """Return the finite bars of sublevel(x), with the sample of each one's trough and of the crest that ends it.

    births and deaths have shape (n,). Of equal values, the earlier counts as the lower. For crests, pass -x.

    >>> bars = sublevel_origins([3, 1, 4, 0, 5, 9, 2, 6])
    >>> bars.diagram.tolist(), bars.births.tolist(), bars.deaths.tolist()
    ([[2.0, 9.0], [1.0, 4.0]], [6, 1], [5, 2])
    """
    values = as_series(x)
    # The pairing depends only on the order of the values, and a rank names its sample.
    by_rank = np.argsort(values, kind="stable")
    ranks = np.empty(len(values))
    ranks[by_rank] = np.arange(len(values))
    pairs = by_rank[level_bars(ranks).astype(np.int64)]
    return _longest_first(values[pairs], pairs[:, 0], pairs[:, 1])


def _loop_edges(distances: NDArray[np.float32]) -> Edges:
    """For each loop, oldest first, the packed edges that close and fill it."""
    if len(distances) <= SWEEP_POINTS:
        edges = sorted_edges(distances)
        fits, events, fates = sweep(edges, len(distances))
        if fits:
            opened = events[fates[events] != JOINS]
            return edges[np.c_[opened, fates[opened]]]
    return _pair_edges(_edge_batches(distances), len(distances))[1]


def loop_origins(cloud: ArrayLike) -> LoopOrigins:
    """Return the H1 bars of rips(cloud), with the edges that close and fill each loop, and a path round its hole.

    births and deaths have shape (n, 2), and hold row numbers of the cloud, as do the arrays in the list .cycles. Row i
    of a delay embedding begins at sample i of its series. The limit is 10,000 points.

    >>> loops = loop_origins([[0, 0], [3, 0], [3, 4], [0, 4.5]])
    >>> loops.diagram.tolist(), loops.births.tolist(), loops.deaths.tolist()
    ([[4.5, 5.0]], [[0, 3]], [[0, 2]])
    >>> loops.cycles
    [array([0, 1, 2, 3])]
    """
    points = as_cloud(cloud, "cloud")
    if len(points) > MAX_POINTS[1]:
        raise InputError(
            f"cloud has {len(points):,} points, and the limit is {MAX_POINTS[1]:,}. Choose some with landmarks()."
        )
    distances, unit, _ = from_cloud(points, "euclidean", np.inf)
    packed = _loop_edges(distances)
    diagram, rows, _ = _longest_first(_lengths(packed) * unit, *[np.arange(len(packed))] * 2)
    loops = LoopOrigins(diagram, _ends(packed[rows, 0]), _ends(packed[rows, 1]))
    loops._points, loops._edges = points.copy(), packed[rows]
    return loops
