"""Bars, drawn on the signal that they come from."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from tdalib.errors import as_series, positive, whole
from tdalib.plots.style import BLACK, GREEN, GREY, ORANGE, RED
from tdalib.signals.embedding import delay_embedding
from tdalib.topology.origins import Origins

_BORN, _DIES = GREEN, RED


def plot_level_origins(ax: Axes, x: ArrayLike, bars: Origins, *, fs: float, longest: int = 5) -> None:
    """Draw a series with the longest bars of sublevel_origins(x): each rises from its trough to its crest's level."""
    values = as_series(x)
    times = np.arange(len(values)) / positive(fs, "fs")
    births, deaths = (at[: whole(longest, "longest")] for at in (bars.births, bars.deaths))
    ax.plot(times, values, color=GREY, lw=0.9)
    ax.vlines(times[births], values[births], values[deaths], color=ORANGE, lw=2.2, label="bar")
    ax.hlines(values[deaths], times[births], times[deaths], color=ORANGE, lw=0.8, ls=":")
    ax.plot(times[births], values[births], "v", color=_BORN, label="born")
    ax.plot(times[deaths], values[deaths], "^", color=_DIES, label="dies")
    ax.set(xlabel="time (s)", ylabel="value")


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
    """Draw one loop's two edges in the delay embedding of x, and on x the samples that make up their four ends.

    `loops` is loop_origins() of that embedding, or of its `rows` if landmarks were chosen. Loop 0 is the longest.
    """
    values = as_series(x)
    times, cloud = np.arange(len(values)) / positive(fs, "fs"), delay_embedding(values, dim=dim, delay=delay)
    used = np.arange(len(cloud)) if rows is None else np.asarray(rows)
    flat, labels = cloud[:, [0, -1]], ("value", "value, one delay later")
    if dim > 2:
        centred = cloud - cloud.mean(axis=0)
        flat, labels = centred @ np.linalg.eigh(centred.T @ centred)[1][:, :-3:-1], ("PC 1", "PC 2")
    signal_ax.plot(times, values, color=GREY, lw=0.9)
    cloud_ax.plot(*flat[used].T, "o", color=BLACK, alpha=0.45, ms=2.5, mew=0)
    edges = [(loops.births, _BORN, "o", "closes the loop"), (loops.deaths, _DIES, "s", "fills it")]
    for pairs, colour, marker, label in edges if whole(loop, "loop", least=0) < len(loops.diagram) else []:
        ends = used[pairs[loop]]
        cloud_ax.plot(*flat[ends].T, marker=marker, color=colour, lw=2, label=label)
        for start, name in zip(ends, (label, None), strict=True):
            stretch, taken = slice(start, start + (dim - 1) * delay + 1), start + delay * np.arange(dim)
            signal_ax.plot(times[stretch], values[stretch], color=colour, lw=2)
            signal_ax.plot(times[taken], values[taken], marker, color=colour, ms=4, label=name)
    signal_ax.set(xlabel="time (s)", ylabel="value")
    cloud_ax.set(xlabel=labels[0], ylabel=labels[1], box_aspect=1)
    cloud_ax.set_aspect("equal", adjustable="datalim")
