"""The steps of the gait study's method, on a few walkers."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import NDArray

from tdalib.plots.gait import GROUPS, MARKERS, use_log_scale
from tdalib.plots.landscapes import plot_layers
from tdalib.plots.style import BLACK, GREY, ORANGE
from tdalib.topology.landscapes import exact_landscape

Floats = NDArray[np.float64]


def plot_strides(axes: Sequence[Axes], strides: Mapping[str, pd.Series]) -> None:
    """Draw one series of intervals for each group, indexed by time."""
    for ax, (group, series) in zip(axes, strides.items(), strict=True):
        ax.plot(series, color=GROUPS[group], lw=0.9)
        ax.set_ylabel(f"{group}\nstride (s)")
    axes[-1].set_xlabel("time (s)")


def plot_steps(ax: Axes, force: pd.Series, contacts: Floats, *, colour: str) -> None:
    """Draw a stretch of one foot's force, indexed by time, with those of its foot_contacts() that fall within it."""
    ax.plot(force, color=colour, lw=1.1)
    for times, marker, label in zip(contacts.T, "^v", ["heel strike", "toe-off"], strict=True):
        shown = times[(force.index[0] <= times) & (times <= force.index[-1])]
        heights = np.interp(shown, force.index, force)
        ax.plot(shown, heights, marker, color=BLACK, mfc=BLACK if marker == "^" else "white", ms=5.5, label=label)
    ax.set(xlabel="time (s)", ylabel="force (N)", xlim=(force.index[0], force.index[-1]))


def plot_cleaning(ax: Axes, raw: pd.Series, cleaned: Floats, *, colour: str) -> None:
    """Draw a cleaned series over the recorded one, with a cross at each value that was replaced."""
    ax.plot(raw, color=GREY, lw=0.6)
    ax.plot(raw.index, cleaned, color=colour, lw=0.9)
    ax.plot(raw[raw != cleaned], "x", color=ORANGE, mew=1.5)
    ax.set(title=f"Outliers replaced (×): {(raw != cleaned).sum()}", xlabel="time (s)", ylabel=f"{raw.name} (s)")


def plot_landmarks(axes: Sequence[Axes], cloud: Floats, kept: Floats, *, lag: int, colour: str) -> None:
    """Draw a cloud's first and last coordinates, which are `lag` strides apart, and beside it its landmarks."""
    axes[0].plot(cloud[:, 0], cloud[:, -1], "o", ms=2.5, color=colour)
    axes[1].plot(cloud[:, 0], cloud[:, -1], "o", ms=2.5, color="0.85")
    axes[1].plot(kept[:, 0], kept[:, -1], "o", ms=3.5, color=colour)
    for ax, title in zip(axes, [f"{len(cloud)} points", f"{len(kept)} landmarks"], strict=True):
        ax.set(title=title, aspect="equal", xlabel="one stride's value (s)", ylabel=f"{lag} strides later (s)")


def plot_group_clouds(axes: Sequence[Axes], clouds: Mapping[str, Floats], *, label: str) -> None:
    """Draw one cloud for each group, all centred and on one scale."""
    centred = {group: cloud - cloud.mean(axis=0) for group, cloud in clouds.items()}
    reach = 1.08 * max(np.abs(cloud).max() for cloud in centred.values()) or 1
    for ax, (group, cloud) in zip(axes, centred.items(), strict=True):
        ax.plot(cloud[:, 0], cloud[:, -1], "o", ms=1.8, color=GROUPS[group])
        ax.set(xlim=(-reach, reach), ylim=(-reach, reach), box_aspect=1)
        ax.text(0.05, 0.04, group, transform=ax.transAxes, color=GROUPS[group], weight="bold")
        ax.locator_params(nbins=4)
    axes[0].set_ylabel(label)


def plot_holes(diagram_ax: Axes, landscape_ax: Axes, holes: Mapping[str, Floats], grid: Floats) -> None:
    """Draw each group's H1 diagram and three layers of its landscape, in milliseconds, and the grid's scales."""
    bars = 1000 * np.vstack([[0, 0.001], *holes.values()])
    lives = bars[:, 1] - bars[:, 0]
    for group, diagram in holes.items():
        diagram_ax.plot(*1000 * diagram.T, MARKERS[group], ms=4, color=GROUPS[group], label=group)
        layers = exact_landscape(1000 * diagram, layers=3)
        plot_layers(landscape_ax, layers, colour=GROUPS[group], unit="ms")
        if len(diagram):
            inside = 1000 * grid[(diagram.min() <= grid) & (grid <= diagram.max())]
            landscape_ax.plot(inside, np.interp(inside, *layers[0].T), ".", ms=3, color=BLACK, label="on the grid")
    limits = (0, 1.08 * bars.max())
    diagram_ax.plot(limits, limits, color=GREY, lw=0.8, zorder=0)
    diagram_ax.set(xlim=limits, ylim=limits, aspect="equal", xlabel="birth (ms)", ylabel="death (ms)")
    diagram_ax.legend(loc="lower right", handletextpad=0)
    # One tiny late hole would otherwise squeeze all the tents into a corner.
    landscape_ax.set(xlim=(0, 1.05 * bars[lives >= 0.1 * lives.max()].max()), ylim=(0, None))
    lines, names = landscape_ax.get_legend_handles_labels()
    landscape_ax.legend(lines[-4:], names[-4:], loc="upper left", ncols=2)


def plot_people(ax: Axes, x: pd.Series, y: pd.Series, groups: pd.Series, *, log_x: bool = True) -> None:
    """Draw a mark for each person in their group's colour, with y on a logarithmic scale."""
    for group in (name for name in GROUPS if (groups == name).any()):
        members = groups.index[groups == group]
        ax.plot(x.reindex(members), y.reindex(members), MARKERS[group], ms=4.5, color=GROUPS[group], label=group)
    use_log_scale(ax.yaxis, *[ax.xaxis] * log_x)
