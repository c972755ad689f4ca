"""Pictures that teach: growing balls with their Rips complex, and a flooded graph."""

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection, PolyCollection
from matplotlib.patches import Circle
from numpy.typing import NDArray
from scipy.spatial.distance import pdist, squareform

from tdalib.plots.style import BLACK, BLUE, ORANGE, SKY

Floats = NDArray[np.float64]


def plot_complex(ax: Axes, points: Floats, scale: float) -> None:
    """Draw a few points in the plane with balls of diameter `scale`, and the edges and triangles where they touch."""
    near = squareform(pdist(points)) <= scale
    edges, triangles = (
        [
            points[list(corners)]
            for corners in itertools.combinations(range(len(points)), size)
            if near[np.ix_(corners, corners)].all()
        ]
        for size in (2, 3)
    )
    ax.add_collection(PatchCollection([Circle(point, scale / 2) for point in points], color="#DDEFFA", lw=0))
    ax.add_collection(PolyCollection(triangles, color="#F5D999", lw=0))
    ax.add_collection(LineCollection(edges, color=BLUE, lw=0.6, zorder=2))
    ax.plot(*points.T, "o", color=BLACK, ms=3.5)
    ax.set(aspect="equal", xticks=[], yticks=[])
    ax.spines[:].set_visible(False)


def plot_flood(ax: Axes, x: Floats, level: float) -> None:
    """Draw a series with water up to `level`."""
    positions = np.arange(len(x))
    ax.fill_between(positions, x, level, where=(x <= level).tolist(), interpolate=True, color=SKY, alpha=0.7, lw=0)
    ax.plot(positions, x, color=BLACK)
    ax.axhline(level, color=ORANGE, lw=1, ls="--")
    ax.set(xlabel="sample", ylabel="value")
