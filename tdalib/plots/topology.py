"""Diagrams, barcodes, clouds, and the curves that summarise a diagram."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from tdalib._arrays import Floats
from tdalib.errors import InputError, _explained, as_numbers
from tdalib.plots.style import BLACK, BLUE, DEGREES, GREY, PALETTE
from tdalib.topology.diagram_set import checked_diagram, named_diagrams

Diagrams = Mapping[str, Floats]


def _labelled(diagrams: Any) -> Diagrams:
    """Diagrams in any format, under the names that a legend shows: a user's own, or else H0, H1, ..."""
    if isinstance(diagrams, Mapping) and "dgms" not in diagrams:
        return named_diagrams(diagrams)
    return {name.capitalize(): diagram for name, diagram in named_diagrams(diagrams).items()}


def _extent(diagrams: Diagrams) -> tuple[float, float]:
    values = np.concatenate([[], *(diagram[np.isfinite(diagram)] for diagram in diagrams.values())])
    low, high = (values.min(), values.max()) if len(values) else (0.0, 1.0)
    return float(low), float(high if high > low else low + 1)


def _colour(name: str, position: int) -> str:
    return DEGREES.get(name.upper(), PALETTE[position % len(PALETTE)])


@_explained
def plot_diagram(ax: Axes, diagrams: Any, *, unit: str = "", legend: bool = True) -> None:
    """Draw one diagram, a list by degree or a dict by name, on square axes. Infinite bars sit on a dotted line."""
    diagrams = _labelled(diagrams)
    low, high = _extent(diagrams)
    margin = 0.06 * (high - low)
    infinity, limits = high + 1.5 * margin, (low - margin, high + 3 * margin)
    ax.plot(limits, limits, color=GREY, lw=0.8)
    if any(np.isinf(diagram).any() for diagram in diagrams.values()):
        ax.axhline(infinity, color=GREY, lw=0.8, ls=":")
        ax.text((low + high) / 2, infinity, "∞", ha="center", va="center", color=BLACK, backgroundcolor="white", size=9)
    for position, (name, diagram) in enumerate(diagrams.items()):
        deaths = np.minimum(diagram[:, 1], infinity)
        ax.scatter(diagram[:, 0], deaths, s=18, color=_colour(name, position), label=name, linewidths=0, zorder=4)
    suffix = f" ({unit})" if unit else ""
    ax.set(xlim=limits, ylim=limits, aspect="equal", xlabel=f"birth{suffix}", ylabel=f"death{suffix}")
    ax.xaxis.set_major_locator(MaxNLocator(4))
    ax.yaxis.set_major_locator(MaxNLocator(4))
    ax.ticklabel_format(scilimits=(-2, 5))  # long labels would run into each other
    if legend and len(diagrams) > 1:
        ax.legend(loc="lower right", handletextpad=0, borderaxespad=0.1)


def plot_barcode(ax: Axes, diagrams: Any, *, unit: str = "") -> None:
    """Draw one diagram, a list by degree or a dict by name as bars. Infinite ones run to the right edge."""
    diagrams = _labelled(diagrams)
    low, high = _extent(diagrams)
    edge, row = high + 0.1 * (high - low), 0
    thickness = float(np.clip(90 / max(1, sum(map(len, diagrams.values()))), 0.6, 4))
    for position, (name, diagram) in enumerate(diagrams.items()):
        births, deaths = diagram[np.lexsort(diagram.T[::-1])].T
        rows = row + np.arange(len(diagram))
        ax.hlines(rows, births, np.minimum(deaths, edge), color=_colour(name, position), lw=thickness, label=name)
        row += len(diagram) + 1
    ax.set(xlim=(low - 0.02 * (high - low), edge), ylim=(max(row - 1, 0), -1), yticks=[], ylabel="bars")
    ax.set_xlabel(f"scale ({unit})" if unit else "scale")
    if len(diagrams) > 1:
        ax.legend(loc="upper right")


def _flattened(cloud: Floats) -> Floats:
    """The points as they are, or in more than two dimensions their first two principal components."""
    if cloud.shape[1] <= 2:
        return cloud[:, [0, -1]]
    centred = cloud - cloud.mean(axis=0)
    return centred @ np.linalg.svd(centred, full_matrices=False)[2][:2].T


def plot_cloud(ax: Axes, cloud: ArrayLike, *, colour: str = BLUE, joined: bool = True) -> None:
    """Draw a cloud to scale, along its first two principal components if it has more than two coordinates."""
    cloud = as_numbers(cloud, "cloud")
    if cloud.ndim != 2 or not cloud.shape[1]:
        raise InputError(f"cloud must have shape (points, coordinates), not {cloud.shape}. See delay_embedding().")
    flat, labels = _flattened(cloud), ("PC 1", "PC 2") if cloud.shape[1] > 2 else ("coordinate 1", "coordinate 2")
    ax.plot(flat[:, 0], flat[:, -1], "o-" if joined else "o", color=colour, ms=2.2, lw=0.4)
    ax.set(xlabel=labels[0], ylabel=labels[1], box_aspect=1)
    ax.set_aspect("equal", adjustable="datalim")
    ax.xaxis.set_major_locator(MaxNLocator(4))
    ax.yaxis.set_major_locator(MaxNLocator(4))
    ax.ticklabel_format(scilimits=(-2, 5))  # long labels would run into each other


@_explained
def plot_summary_curves(
    betti_ax: Axes, landscape_ax: Axes, diagram: ArrayLike, *, colour: str = BLUE, unit: str = ""
) -> None:
    """Draw the Betti curve and the first landscape of a diagram's finite bars. The grid serves the picture only."""
    bars = checked_diagram(diagram)
    bars = bars[np.isfinite(bars[:, 1])]
    low, high = _extent({"": bars})
    scale = np.linspace(low - 0.05 * (high - low), high + 0.05 * (high - low), 800)
    tents = np.minimum(scale - bars[:, :1], bars[:, 1:] - scale)
    suffix = f" ({unit})" if unit else ""
    for tent in tents:
        landscape_ax.plot(scale, tent.clip(0), color=GREY, lw=0.6)
    for ax, curve in ((betti_ax, (tents > 0).sum(axis=0)), (landscape_ax, tents.max(axis=0, initial=0))):
        ax.fill_between(scale, curve, color=colour, alpha=0.2, lw=0)
        ax.plot(scale, curve, color=colour)
        ax.set_xlabel(f"scale{suffix}")
    betti_ax.set(title="Betti curve", ylabel="bars alive")
    betti_ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    landscape_ax.set(title="First landscape", ylabel=f"height{suffix}")
