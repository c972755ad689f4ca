"""Results of an evaluation."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from tdalib.errors import _explained
from tdalib.evaluation.scores import interval
from tdalib.plots.style import BLACK, CHANCE, GREEN, GREY, ORANGE, OURS, PLAIN, PUBLISHED, PURPLE, SKY


@_explained
def plot_heatmap(ax: Axes, table: pd.DataFrame, *, limits: tuple[float, float], digits: int = 0) -> None:
    """Draw a table of scores with its numbers written in. Darker is higher."""
    low, high = limits
    sns.heatmap(
        table,
        ax=ax,
        vmin=low,
        vmax=high,
        cmap="Blues",
        cbar=False,
        linewidths=0.5,
        annot=True,
        fmt=f".{digits}f",
        annot_kws={"size": 8.5},
        xticklabels=True,
        yticklabels=True,
    )
    ax.tick_params(length=0)
    ax.tick_params(axis="y", rotation=0)


@_explained
def plot_confusion(ax: Axes, counts: pd.DataFrame) -> None:
    """Draw a confusion matrix, shaded by each row's shares."""
    shares = counts.div(counts.sum(axis=1).clip(lower=1), axis=0)
    text = counts.map("{:,}".format) + "\n" + shares.map("{:.0%}".format)
    sns.heatmap(shares, ax=ax, vmin=0, vmax=1, cmap="Blues", cbar=False, square=True, annot=text, fmt="", linewidths=1)
    ax.tick_params(length=0)
    ax.tick_params(axis="y", rotation=0)


@_explained
def plot_intervals(ax: Axes, scores: pd.DataFrame, *, colour: str, label: str, offset: float = 0) -> None:
    """Draw each column's mean over people (the rows) with its 95% interval, one line a column, first on top."""
    positions = np.arange(scores.shape[1]) + offset
    lows, highs = np.array([interval(scores[column]) for column in scores]).T
    ax.hlines(positions, lows, highs, color=colour)
    ax.plot(scores.mean(), positions, "o", color=colour, label=label)
    ax.set_yticks(range(scores.shape[1]), scores.columns)
    ax.set_ylim(scores.shape[1] - 0.5, -0.5)


@_explained
def plot_beside_baselines(
    ax: Axes, ours: pd.DataFrame, plain: pd.DataFrame, *, majority: float, published: pd.Series
) -> None:
    """Draw topology and plain statistics for each row of a study, with the published value and the majority rate."""
    ax.axvline(majority, color=CHANCE, ls="--", lw=1, label="majority rate")
    plot_intervals(ax, ours, colour=OURS, label="topology", offset=-0.08)
    plot_intervals(ax, plain, colour=PLAIN, label="plain statistics", offset=0.2)
    ax.plot(published[ours.columns], np.arange(ours.shape[1]) - 0.27, "v", color=PUBLISHED, label="published")
    ax.set_xlabel("accuracy (%), with 95% interval over people")


@_explained
def plot_by_window(ax: Axes, accuracy: pd.DataFrame, *, highlight: str | None = None) -> None:
    """Draw one line a column against the window's length in the index.

    "majority" is dashed. Columns that begin with "all" are bold and black, and `highlight` is bold and blue.
    """
    colours = (PURPLE, SKY, GREEN, GREY, ORANGE)
    for position, name in enumerate(accuracy):
        look = {"color": colours[position % 5], "marker": "osD^v<>ph"[position % 9], "ms": 3.5, "lw": 1.1}
        if name == "majority":
            look = {"color": CHANCE, "ls": "--"}
        elif name.startswith("all"):
            look |= {"color": BLACK, "lw": 2.2}
        elif name == highlight:
            look |= {"color": OURS, "lw": 2.6, "zorder": 3}
        ax.plot(accuracy.index, accuracy[name], label=name, **look)  # type: ignore[arg-type]
    ax.set(xscale="log", xlabel="window (s)", ylabel="accuracy (%)")
    ax.set_xticks(accuracy.index, [f"{seconds:g}" for seconds in accuracy.index], rotation=90)
    ax.xaxis.set_minor_locator(NullLocator())


@_explained
def plot_by_person(ax: Axes, scores: Mapping[str, pd.Series], *, colours: tuple[str, str]) -> None:
    """Draw two scores for each person, joined by a line."""
    table = pd.DataFrame(scores)
    ax.vlines(table.index, table.min(axis=1), table.max(axis=1), color=GREY, lw=1)
    for name, colour, marker in zip(table, colours, "oD", strict=True):
        ax.plot(table.index, table[name], marker, color=colour, label=name)
    ax.set(xlabel="person", ylabel="accuracy (%)")
    ax.tick_params(axis="x", rotation=90)


@_explained
def plot_curves(ax: Axes, curves: Mapping[str, pd.DataFrame], *, colours: Sequence[str]) -> None:
    """Draw mean scores against a setting, with 95% intervals. Each table has a row a person and a column a setting."""
    for position, ((name, scores), colour) in enumerate(zip(curves.items(), colours, strict=True)):
        settings = scores.columns.to_numpy(dtype=float)
        apart = 0.02 * (np.ptp(settings) or 1)  # so that none is hidden
        shifted = settings + apart * (position - (len(curves) - 1) / 2)
        ax.vlines(shifted, *np.array([interval(scores[column]) for column in scores]).T, color=colour, lw=1)
        ax.plot(shifted, scores.mean(), marker="osD^v"[position % 5], ms=4, color=colour, label=name)
        ax.set_xticks(settings)
