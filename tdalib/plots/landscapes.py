"""Persistence landscapes: one person's layers, and a group's mean."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from tdalib._arrays import Floats
from tdalib.errors import _explained
from tdalib.evaluation.curves import mean_band
from tdalib.plots.style import BLACK, BLUE, GREEN, ORANGE


@_explained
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


@_explained
def plot_tents(axes: Sequence[Axes], bars: Floats, scales: Floats, tents: Floats, landscape: Floats) -> None:
    """Draw up to three bars with their tents, and beside them the landscape's layers. Both have a row each."""
    for k, (bar, tent, colour) in enumerate(zip(bars, tents, (BLUE, ORANGE, GREEN), strict=False)):
        axes[0].hlines(-0.12 * (k + 1) * tents.max(), *bar, color=colour, lw=4)
        axes[0].plot(scales[tent > 0], tent[tent > 0], color=colour)
    for k, (layer, ls) in enumerate(zip(landscape, ("-", "--", ":"), strict=False)):
        axes[1].fill_between(scales, layer, color=BLACK, alpha=0.12, lw=0)
        axes[1].plot(scales, layer, color=BLACK, ls=ls, label=f"layer {k + 1}")
    axes[0].set(title="A tent on each bar", xlabel="scale", ylabel="height", yticks=range(int(tents.max()) + 1))
    axes[1].set(title="The highest tent, the second highest, the third", xlabel="scale")
    axes[1].legend()
