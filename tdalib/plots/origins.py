"""Bars, drawn on the signal or the cloud that they come from."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from tdalib.errors import InputError, as_series, positive, whole
from tdalib.plots.style import BLACK, GREEN, GREY, ORANGE, PURPLE, RED
from tdalib.plots.topology import _flattened
from tdalib.signals.embedding import delay_embedding
from tdalib.topology._filtration import as_cloud
from tdalib.topology.origins import LoopOrigins, Origins

_BORN, _DIES, _PATH = GREEN, RED, PURPLE
_PATH_LABEL = "goes round the hole"


def plot_level_origins(ax: Axes, x: ArrayLike, bars: Origins, *, fs: float, longest: int = 5) -> None:
    """Draw a series with the longest bars of sublevel_origins(x): each rises from its trough to its crest's level."""
    values = as_series(x, fs=fs)
    times = np.arange(len(values)) / positive(fs, "fs")
    births, deaths = (at[: whole(longest, "longest")] for at in (bars.births, bars.deaths))
    ax.plot(times, values, color=GREY, lw=0.9)
    ax.vlines(times[births], values[births], values[deaths], color=ORANGE, lw=2.2, label="bar")
    ax.hlines(values[deaths], times[births], times[deaths], color=ORANGE, lw=0.8, ls=":")
    ax.plot(times[births], values[births], "v", color=_BORN, label="born")
    ax.plot(times[deaths], values[deaths], "^", color=_DIES, label="dies")
    ax.set(xlabel="time (s)", ylabel="value")


def _draw_points(ax: Axes, flat: NDArray[np.float64], cycle: NDArray[np.int64] | None, labels: tuple[str, str]) -> None:
    ax.plot(*flat.T, "o", color=BLACK, alpha=0.45, ms=2.5, mew=0)
    if cycle is not None:
        ax.plot(*flat[np.append(cycle, cycle[0])].T, "o-", color=_PATH, lw=1.6, ms=3.5, label=_PATH_LABEL)
    ax.set(xlabel=labels[0], ylabel=labels[1], box_aspect=1)
    ax.set_aspect("equal", adjustable="datalim")


def plot_cycle(ax: Axes, cloud: ArrayLike, cycle: ArrayLike) -> None:
    """Draw a cloud with one of loop_origins(cloud).cycles. Beyond two dimensions, the view is along the two widest."""
    points = as_cloud(cloud, "cloud")
    try:
        rows = np.arange(len(points))[np.asarray(cycle)]
    except (IndexError, ValueError):
        rows = np.empty(0, np.int64)
    if rows.ndim != 1 or not len(rows):
        raise InputError("cycle must list row numbers of this cloud, as loop_origins(cloud).cycles[0] does.")
    _draw_points(ax, _flattened(points), rows, ("PC 1", "PC 2") if points.shape[1] > 2 else ("x", "y"))


def plot_loop_origins(
    signal_ax: Axes,
    cloud_ax: Axes,
    x: ArrayLike,
    loops: Origins,
    *,
    fs: float,
    dim: int,
    delay: int,
    rows: ArrayLike | None = None,
    loop: int = 0,
) -> None:
    """Draw one loop in the delay embedding of x and on x: the path round it, and the edges that close and fill it.

    On x, a dot marks where each point of the path begins, and the four ends of the two edges show all their samples.
    `loops` is loop_origins() of that embedding, or of its `rows` if landmarks were chosen. Loop 0 is the longest.
    """
    values, dim, delay = as_series(x, fs=fs), whole(dim, "dim"), whole(delay, "delay")
    times, cloud = np.arange(len(values)) / positive(fs, "fs"), delay_embedding(values, dim=dim, delay=delay)
    used = np.arange(len(cloud)) if rows is None else np.asarray(rows)
    flat, labels = _flattened(cloud), ("PC 1", "PC 2") if dim > 2 else ("value", "value, one delay later")
    loop = whole(loop, "loop", least=0)
    cycle = loops.cycles[loop] if isinstance(loops, LoopOrigins) and loop < len(loops.diagram) else None
    signal_ax.plot(times, values, color=GREY, lw=0.9)
    _draw_points(cloud_ax, flat[used], cycle, labels)
    if cycle is not None:
        signal_ax.plot(times[used[cycle]], values[used[cycle]], "o", color=_PATH, ms=3.5, label=_PATH_LABEL)
    edges = [(loops.births, _BORN, "o", "closes the loop"), (loops.deaths, _DIES, "s", "fills it")]
    for pairs, colour, marker, label in edges if loop < len(loops.diagram) else []:
        ends = used[pairs[loop]]
        cloud_ax.plot(*flat[ends].T, marker=marker, color=colour, lw=2, label=label)
        for start, name in zip(ends, (label, None), strict=True):
            stretch, taken = slice(start, start + (dim - 1) * delay + 1), start + delay * np.arange(dim)
            signal_ax.plot(times[stretch], values[stretch], color=colour, lw=2)
            signal_ax.plot(times[taken], values[taken], marker, color=colour, ms=4, label=name)
    signal_ax.set(xlabel="time (s)", ylabel="value")
