"""Recordings of stress: their conditions, their features, and a model's votes over time."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from tdalib.errors import _explained
from tdalib.plots.style import BLACK, CONDITIONS, GREY, PURPLE
from tdalib.signals.recording import Segment, Signal
from tdalib.signals.sessions import Stage

Stages = Sequence[Stage]


@_explained
def plot_segments(axes: Sequence[Axes], segments: Sequence[Segment], *, units: Mapping[str, str]) -> None:
    """Draw one person's segments end to end, coloured by condition: each channel in `units` on its own axes."""
    for ax, name in zip(axes, units, strict=True):
        elapsed, seen = 0.0, set()
        for segment in segments:
            signal, label = segment.channels[name], None if segment.condition in seen else segment.condition
            ax.plot(
                (elapsed + signal.times) / 60, signal.values, color=CONDITIONS[segment.condition], lw=0.6, label=label
            )
            elapsed += segment.duration_s
            seen.add(segment.condition)
        ax.set_ylabel(f"{name}\n({units[name]})")
        ax.margins(x=0)
    axes[-1].set_xlabel("time, with the breaks cut out (min)")
    legend = axes[0].legend(ncols=len(seen), loc="lower center", bbox_to_anchor=(0.5, 1))
    for line in legend.get_lines():
        line.set_linewidth(3)


@_explained
def plot_correlations(ax: Axes, table: pd.DataFrame) -> None:
    """Draw the correlations among the columns of a (channel, feature) table, in one block a channel."""
    image = ax.imshow(np.corrcoef(table.to_numpy().T), cmap="RdBu_r", vmin=-1, vmax=1, interpolation="nearest")
    sizes = table.columns.get_level_values(0).value_counts(sort=False)
    edges = np.cumsum(sizes.to_numpy()) - 0.5
    for edge in edges[:-1]:
        ax.axhline(edge, color=BLACK, lw=0.5)
        ax.axvline(edge, color=BLACK, lw=0.5)
    ax.set_xticks(edges - sizes / 2, sizes.index, rotation=45, ha="right")
    ax.set_yticks(edges - sizes / 2, sizes.index)
    ax.figure.colorbar(image, ax=ax, label="Pearson correlation", shrink=0.8)


def _shade(ax: Axes, stages: Stages) -> None:
    seen = set()
    for condition, start_s, end_s in stages:
        label = None if condition in seen else condition
        ax.axvspan(start_s / 60, end_s / 60, color=CONDITIONS.get(condition, PURPLE), alpha=0.35, lw=0, label=label)
        seen.add(condition)


@_explained
def plot_stages(ax: Axes, marker: Signal, stages: Stages) -> None:
    """Draw a marker channel over its stages."""
    _shade(ax, stages)
    ax.plot(marker.times / 60, marker.values, color=BLACK, lw=0.8)
    ax.set(xlim=(0, marker.duration_s / 60), xlabel="time (min)", ylabel="marker (mV)")


@_explained
def plot_votes(
    axes: Sequence[Axes], skin: Signal, votes: pd.Series, stages: Stages, *, calibrating_s: tuple[float, float]
) -> None:
    """Draw skin conductance above a model's votes, which are indexed by seconds, from the calibration on."""
    (top, ax), (start, end) = axes, np.divide(calibrating_s, 60)
    shown = skin.times / 60 >= start
    top.plot(skin.times[shown] / 60, skin.values[shown], color=BLACK, lw=0.8)
    top.set_ylabel("skin (µS)")
    _shade(ax, stages)
    ax.axvspan(start, end, fill=False, hatch="//", color=GREY, lw=0, label="calibrating")
    ax.axhline(0.5, color=GREY, ls="--", lw=1)
    ax.plot(votes.index / 60, votes, color=BLACK, lw=1)
    ax.set(xlabel="time at the window's end (min)", ylabel="vote for stress", ylim=(0, 1))
