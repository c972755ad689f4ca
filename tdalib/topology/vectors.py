"""Betti curves, persistence images (Adams et al. 2017) and silhouettes (Chazal et al. 2014) of many diagrams at once.

An empty diagram gives zeros. Images and silhouettes drop infinite bars, which they could not weigh.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from tdalib._arrays import Floats
from tdalib.errors import InputError, as_series, number, positive
from tdalib.topology.diagram_set import each_diagram
from tdalib.topology.summaries import finite_bars


def _edges(values: ArrayLike, name: str) -> Floats:
    edges = as_series(values, name)
    if len(edges) < 2 or (np.diff(edges) <= 0).any():
        raise InputError(f"{name} are the edges of the pixels: pass two or more, in rising order.")
    return edges


def betti_curves(diagrams: Iterable[ArrayLike], grid: ArrayLike) -> Floats:
    """Return how many bars are alive at each scale, birth <= scale < death, shape (diagrams, len(grid)).

    Bars that never die count too.

    >>> betti_curves([[[0, 2], [1, np.inf]], []], [0, 1, 2]).tolist()
    [[1.0, 2.0, 1.0], [0.0, 0.0, 0.0]]
    """
    scales, curves = as_series(grid, "grid"), []
    for bars in each_diagram(diagrams):
        born, dead = (np.searchsorted(np.sort(ends), scales, "right") for ends in bars.T)
        curves.append(born - dead)
    return np.reshape(curves, (len(curves), len(scales))).astype(np.float64)


def persistence_images(
    diagrams: Iterable[ArrayLike], *, births: ArrayLike, lifetimes: ArrayLike, sigma: float
) -> Floats:
    """Return the images, shape (diagrams, len(births) - 1, len(lifetimes) - 1), on pixels with these edges.

    Each bar is a Gaussian of deviation `sigma` at (birth, lifetime), weighted by its lifetime. A pixel holds its exact
    integral, as in persim.

    >>> persistence_images([[[0, 2]]], births=[-9, 0, 9], lifetimes=[-9, 9], sigma=1).round(3).tolist()
    [[[1.0], [1.0]]]
    """
    from scipy.special import ndtr

    across, up, sigma = _edges(births, "births"), _edges(lifetimes, "lifetimes"), positive(sigma, "sigma")
    images = []
    for bars in map(finite_bars, each_diagram(diagrams)):
        born, lives = bars[:, :1], bars[:, 1:] - bars[:, :1]
        images.append(np.diff(ndtr((across - born) / sigma)).T @ (lives * np.diff(ndtr((up - lives) / sigma))))
    return np.reshape(images, (len(images), len(across) - 1, len(up) - 1))


def silhouettes(diagrams: Iterable[ArrayLike], grid: ArrayLike, *, power: float = 1) -> Floats:
    """Return the mean of each diagram's tents, weighted by lifetime ** power, shape (diagrams, len(grid)).

    Heights are those of the landscapes; GUDHI's are √2 times these.

    >>> silhouettes([[[0, 2], [0, 6]], []], [1, 3]).tolist()
    [[1.0, 2.25], [0.0, 0.0]]
    """
    scales, power, curves = as_series(grid, "grid"), number(power, "power"), []
    if not 0 <= power < np.inf:
        raise InputError(f"power must be a finite number, 0 or more, not {power:g}. At 0 all bars weigh the same.")
    for bars in map(finite_bars, each_diagram(diagrams)):
        lives = bars[:, 1] - bars[:, 0]
        longest = lives.max() if len(lives) else 1.0
        # Only the weights' ratios matter, so they are rescaled where a high power would over- or underflow.
        weights = (lives if abs(power * np.log10(longest)) < 150 else lives / longest) ** power
        tents = np.maximum(np.minimum(scales - bars[:, :1], bars[:, 1:] - scales), 0)
        curves.append(weights @ tents / (weights.sum() or 1))
    return np.reshape(curves, (len(curves), len(scales)))
