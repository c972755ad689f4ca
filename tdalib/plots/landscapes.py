"""Persistence landscapes: one person's layers, and a group's mean."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from tdalib.evaluation.curves import mean_band

Floats = NDArray[np.float64]


def plot_layers(ax: Axes, layers: Sequence[Floats], *, colour: str, unit: str) -> None:
    """Draw the layers of an exact landscape. They are translucent, so deeper ones look darker."""
    for k, corners in enumerate(layers):
        ax.fill_between(*corners.T, color=colour, alpha=0.25, lw=0)
        ax.plot(*corners.T, color=colour, lw=1.4 if k == 0 else 0.8, ls=("-", "--", ":")[k % 3], label=f"layer {k + 1}")
    ax.set(xlabel=f"scale ({unit})", ylabel=f"height ({unit})")


def plot_mean_band(ax: Axes, grid: Floats, curves: Floats, *, colour: str, label: str, seed: int = 0) -> None:
    """Draw the mean of one curve a person, in its pointwise 95% bootstrap band."""
    mean, low, high = mean_band(curves, seed=seed)
    ax.fill_between(grid, low, high, color=colour, alpha=0.2, lw=0)
    ax.plot(grid, mean, color=colour, label=label)
