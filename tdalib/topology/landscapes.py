"""Persistence landscapes (Bubenik 2015), exact or sampled on a grid.

Each bar (b, d) carries a tent, max(0, min(t - b, d - t)). Layer k of the landscape is the k-th highest tent at each
scale t. Heights are as in the definition and in persim; GUDHI's are √2 times these. Infinite bars are dropped.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from tdalib._arrays import Floats
from tdalib.errors import InputError, as_series, whole
from tdalib.topology.diagram_set import each_diagram
from tdalib.topology.summaries import finite_bars

MAX_SAMPLES = 10**7  # layers × grid points, for one diagram
_BLOCK = 2**20  # tent heights held at once


def _peel(bars: Floats) -> tuple[Floats, Floats]:
    """Return the corners of the tents' outline, and the bars whose landscape is all the layers below it.

    Where two tents of the outline cross, the lower of the two is a tent too, over the part that their bars share.
    """
    births, deaths = bars[np.lexsort((-bars[:, 1], bars[:, 0]))].T
    on_top = deaths > np.r_[-np.inf, np.maximum.accumulate(deaths)[:-1]]
    covered = np.c_[births[~on_top], deaths[~on_top]]
    corners: list[tuple[float, float]] = []
    shared, reach = [], -np.inf
    for birth, death in zip(births[on_top].tolist(), deaths[on_top].tolist(), strict=True):
        if birth < reach:
            corners[-1] = ((birth + reach) / 2, (reach - birth) / 2)
            shared.append((birth, reach))
        elif birth > reach:
            corners.append((birth, 0.0))
        corners += [((birth + death) / 2, (death - birth) / 2), (death, 0.0)]
        reach = death
    return np.array(corners), np.vstack([covered, *shared])


def exact_landscape(diagram: ArrayLike, *, layers: int | None = None) -> list[Floats]:
    """Return each layer's corners (scale, height), shape (corners, 2). A layer is straight between them, 0 outside.

    By default these are all the layers that are not zero. Given `layers`, there are that many, and a zero layer has no
    corners.

    >>> exact_landscape([[0, 4], [2, 6]])[1]
    array([[2., 0.],
           [3., 1.],
           [4., 0.]])
    """
    bars = finite_bars(diagram)
    wanted = len(bars) if layers is None else whole(layers, "layers")
    found: list[Floats] = []
    while len(bars) and len(found) < wanted:
        corners, bars = _peel(bars)
        found.append(corners)
    return found if layers is None else found + [np.empty((0, 2)) for _ in range(wanted - len(found))]


def sampled_landscape(diagram: ArrayLike, grid: ArrayLike, *, layers: int = 1) -> Floats:
    """Return the exact heights at the grid's scales, shape (layers, len(grid)). An empty diagram gives zeros.

    >>> sampled_landscape([[0, 4], [2, 6]], [1, 2, 3, 4], layers=2)
    array([[1., 2., 1., 2.],
           [0., 0., 1., 0.]])
    """
    bars, scales, layers = finite_bars(diagram), as_series(grid, "grid"), whole(layers, "layers")
    if layers * len(scales) > MAX_SAMPLES:
        raise InputError(f"{layers:,} layers on {len(scales):,} grid points exceed {MAX_SAMPLES:,} values. Use fewer.")
    heights = np.zeros((layers, len(scales)))
    width = max(1, _BLOCK // max(1, len(bars)))
    for start in range(0, len(scales) if len(bars) else 0, width):
        part = scales[start : start + width]
        tents = np.maximum(np.minimum(part - bars[:, :1], bars[:, 1:] - part), 0)
        highest = tents.max(axis=0, keepdims=True) if layers == 1 else np.sort(tents, axis=0)[::-1][:layers]
        heights[: len(highest), start : start + width] = highest
    return heights


def learn_grid(diagrams: Iterable[ArrayLike], *, points: int = 100) -> Floats:
    """Return evenly spaced scales from the first birth to the last finite death; from 0 to 1 if there are no bars.

    Pass the training people's diagrams only. One diagram on a wild scale stretches the grid for all.

    >>> learn_grid([[[1, 2]], [], [[2, 5], [0, np.inf]]], points=5)
    array([1., 2., 3., 4., 5.])
    """
    bars = np.vstack([np.empty((0, 2)), *map(finite_bars, each_diagram(diagrams))])
    if (points := whole(points, "points", least=2)) > MAX_SAMPLES:
        raise InputError(f"points can be at most {MAX_SAMPLES:,}, not {points:,}.")
    return np.linspace(bars.min(), bars.max(), points) if len(bars) else np.linspace(0.0, 1.0, points)
