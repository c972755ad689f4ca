"""The figures of the benchmarks. A tool keeps its colour."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tdalib.plots.style import BLACK, GREEN, GREY, ORANGE, OURS, PURPLE, RED, SKY

_LOOKS = {
    "tdalib": (OURS, "o"),
    "ripser": (ORANGE, "s"),
    "GUDHI": (GREEN, "D"),
    "GUDHI, collapsed": (PURPLE, "^"),
    "giotto-ph": (RED, "v"),
}


def race_figure(milliseconds: pd.DataFrame, title: str) -> Figure:
    """A panel for each row, with a bar for each tool. A peer's bar says how many times as long it is as ours."""
    figure = Figure(figsize=(9.6, 1.5 + 0.36 * milliseconds.shape[1]), layout="constrained")
    axes = figure.subplots(1, len(milliseconds), sharey=True, squeeze=False)[0]
    for ax, (name, row) in zip(axes, milliseconds.iterrows(), strict=True):
        bars = ax.barh(list(row.index), row, color=[_LOOKS[tool][0] for tool in row.index], height=0.7)
        own = row["tdalib"]
        labels = [f"{ms:.2g} ms" if tool == "tdalib" else f"{ms / own:.0f} times" for tool, ms in row.items()]
        ax.bar_label(bars, labels, padding=3, fontsize=9)
        ax.set(title=str(name), xlabel="time for one subwindow (ms)", xlim=(0, 1.4 * row.max()))
        ax.locator_params(axis="x", nbins=4)
    axes[0].invert_yaxis()
    figure.suptitle(title)
    return figure


def shares_figure(shares: pd.DataFrame, title: str) -> Figure:
    """A bar for each row, cut into its columns' percentages."""
    figure = Figure(figsize=(8, 1.5 + 0.4 * len(shares)), layout="constrained")
    ax = figure.subplots()
    shares.iloc[::-1].plot.barh(stacked=True, ax=ax, color=[SKY, GREY, OURS], legend=False, width=0.7)
    ax.set(xlabel="share of tdalib's time (%)", xlim=(0, 100))
    figure.legend(loc="outside lower center", ncols=3)
    figure.suptitle(title)
    return figure


def scaling_figure(results: pd.DataFrame, title: str) -> Figure:
    """Time against points, from race_clouds(). A hollow mark is where a tool was stopped; out of memory has no mark."""
    figure = Figure(figsize=(9.6, 3.7), layout="constrained")
    axes = figure.subplots(1, results["cloud"].nunique(), sharey=True, squeeze=False)[0]
    for ax, (kind, races) in zip(axes, results.groupby("cloud", sort=False), strict=True):
        for tool, runs in races.groupby("tool", sort=False):
            (colour, marker), done = _LOOKS[str(tool)], runs["ending"] == "finished"
            ax.loglog(runs["points"][done], runs["seconds"][done], marker=marker, ms=4, color=colour, label=tool)
            ax.plot(runs["points"][~done], runs["seconds"][~done], marker, ms=7, color=colour, mfc="none")
        sizes = np.unique(races["points"])
        ax.set(title=str(kind), xlabel="points")
        ax.set_xticks(sizes, [f"{size:,}" for size in sizes])
        ax.minorticks_off()
    axes[0].set_ylabel("time (s)")
    axes[0].yaxis.set_major_formatter("{x:g}")
    handles = axes[0].get_legend_handles_labels()[0]
    if (results["ending"] == "out of time").any():
        handles.append(Line2D([], [], ls="", marker="o", ms=7, color=BLACK, mfc="none", label="stopped unfinished"))
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
    figure.suptitle(title)
    return figure
