"""Bars that point back to the data: the samples and the edges at which each is born and dies."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tdalib.errors import InputError, as_numbers, as_series, require_finite
from tdalib.topology.cloud_distances import cloud_distances
from tdalib.topology.edges import sorted_edges
from tdalib.topology.levelsets import level_bars
from tdalib.topology.rips import KERNEL_POINTS
from tdalib.topology.sweep import JOINS, sweep


class Origins(NamedTuple):
    """A diagram, longest bar first, and for each of its rows where the bar is born and where it dies."""

    diagram: NDArray[np.float64]
    births: NDArray[np.int64]
    deaths: NDArray[np.int64]


def _longest_first(diagram: NDArray[np.float64], births: NDArray[np.int64], deaths: NDArray[np.int64]) -> Origins:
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


def loop_origins(cloud: ArrayLike) -> Origins:
    """Return the H1 bars of rips(cloud), with the edge that closes each loop and the edge that fills it.

    births and deaths have shape (n, 2), and hold row numbers of the cloud. Row i of a delay embedding begins at sample
    i of its series. The limit is 2,000 points.

    >>> loops = loop_origins([[0, 0], [3, 0], [3, 4], [0, 4.5]])
    >>> loops.diagram.tolist(), loops.births.tolist(), loops.deaths.tolist()
    ([[4.5, 5.0]], [[0, 3]], [[0, 2]])
    """
    points = as_numbers(cloud, "cloud")
    if points.ndim != 2 or points.size == 0:
        raise InputError(
            f"cloud must have shape (points, coordinates), not {points.shape}. Embed a series with delay_embedding()."
        )
    too_large = InputError(
        f"cloud has {len(points):,} points. The limit for finding edges is {KERNEL_POINTS:,}, and less if there are "
        "very many loops. Choose some with landmarks()."
    )
    if len(points) > KERNEL_POINTS:
        raise too_large
    require_finite(points, "cloud")
    distances, unit = cloud_distances(points)
    edges = sorted_edges(distances)
    fits, events, fates = sweep(edges, len(points))
    if not fits:
        raise too_large
    opened = events[fates[events] != JOINS]
    packed = edges[np.c_[opened, fates[opened]]]
    lengths = (packed >> np.uint64(32)).astype(np.uint32).view(np.float32).astype(np.float64) * unit
    ends = (packed[..., None] >> np.array([16, 0], np.uint64) & np.uint64(0xFFFF)).astype(np.int64)
    return _longest_first(lengths, ends[:, 0], ends[:, 1])
