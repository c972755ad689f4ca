"""The pictures of notebook 10: signals to tell apart, and several comparisons with controls side by side."""

from collections.abc import Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tdalib._arrays import Floats
from tdalib.controls._figure import plot_scores
from tdalib.controls.result import ControlledComparison
from tdalib.plots.style import BLACK, BLUE, CHANCE, GREY, OURS, RED
from tdalib.plots.topology import plot_diagram


def draw_pair(signals: Mapping[str, Floats], diagrams: Sequence[Floats], *, fs: float, kind: str, title: str) -> Figure:
    """Draw two named signals, and beside them their two diagrams, of which `kind` says what they show."""
    figure, axes = plt.subplot_mosaic([["one", "bars"], ["other", "bars"]], figsize=(9, 2.9), width_ratios=[2.4, 1])
    axes["other"].sharey(axes["one"])
    plot_diagram(axes["bars"], dict(zip(signals, diagrams, strict=True)), legend=False)
    looks = zip(("one", "other"), signals.items(), (BLUE, RED), axes["bars"].collections, (44, 14), strict=True)
    for place, (name, x), colour, dots, size in looks:
        axes[place].plot(np.arange(len(x)) / fs, x, color=colour, lw=1)
        axes[place].set_title(name, loc="left", color=colour, pad=2)
        axes[place].set(xlim=(0, len(x) / fs), ylabel="a.u.")
        dots.set(color=colour, sizes=[size], alpha=0.75)
    axes["one"].tick_params(labelbottom=False)
    axes["other"].set_xlabel("time (s)")
    axes["bars"].set_title(kind)
    figure.suptitle(title)
    return figure


def _plot_gain(ax: Axes, result: ControlledComparison) -> None:
    gain, low, high = result.gain
    ax.axvspan(0, result.margin, color=GREY, alpha=0.3, lw=0)
    ax.axvline(0, color=BLACK, lw=0.8)
    ax.plot([low, high], [0, 0], color=OURS, lw=1.8)
    ax.plot(gain, 0, "D", color=OURS, ms=5.5)
    ax.set_yticks([0], ["gain over ordinary"])
    ax.locator_params(axis="x", nbins=3)
    ax.set_xlabel(result.verdict, weight="bold")


def draw_contests(results: Mapping[str, ControlledComparison], *, title: str) -> Figure:
    """Draw a column for each named result: the scores of topology and its controls, and below them the gain."""
    tables = [result.table for result in results.values()]
    rows = [row for row in tables[0].index if all(row in table.index for table in tables)]
    lowest = min(0.45, *(table["low"].min() for table in tables))
    size = (10, 2.5 + 0.25 * len(rows))
    figure, axes = plt.subplots(
        2, len(results), figsize=size, sharex="row", sharey="row", height_ratios=[len(rows), 1.3], squeeze=False
    )
    for (name, result), (top, bottom) in zip(results.items(), axes.T, strict=True):
        top.axvline(0.5, color=CHANCE, ls="--", lw=1)
        plot_scores(top, result.table.loc[rows])
        top.set(
            title=name,
            xlabel=result.measure,
            xlim=(lowest - 0.03, 1.03),
            xticks=[0.5, 0.75, 1],
            xticklabels=["0.5", "0.75", "1"],
        )
        _plot_gain(bottom, result)
    axes[0, 0].set_yticklabels([row.replace("features", "topology") for row in rows], parse_math=False)
    margin = next(iter(results.values())).margin
    figure.supxlabel(
        f"Lines are 95% intervals over people. Guessing gets 0.5. The grey band ends at a gain of {margin:g}."
    )
    figure.suptitle(title)
    return figure
