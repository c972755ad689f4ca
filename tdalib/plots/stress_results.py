"""The scores of notebooks 05 and 06, as pictures. Each function returns a new figure.

Scores have a row a person. `tasks` gives each panel's title, by the first level of the scores' columns.
"""

from collections.abc import Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tdalib.plots import style
from tdalib.plots.scores import plot_by_person, plot_by_window, plot_confusion, plot_heatmap, plot_intervals

_METHODS = {
    "topology": style.OURS,
    "matched statistics": style.RED,
    "plain statistics": style.PLAIN,
    "spectrum": style.GREEN,
}
_RULES = {"clock": (style.PURPLE, "-"), "commonest class": (style.CHANCE, "--")}


def _panels(tasks: Mapping[str, str], height: float, title: str) -> tuple[Figure, dict[str, Axes]]:
    figure, axes = plt.subplots(1, len(tasks), figsize=(9.6, height), sharey=True, squeeze=False)
    for ax, name in zip(axes[0], tasks.values(), strict=True):
        ax.set_title(name)
    figure.suptitle(title)
    return figure, dict(zip(tasks, axes[0], strict=True))


def _legend_below(figure: Figure) -> Figure:
    handles, names = figure.axes[0].get_legend_handles_labels()
    figure.legend(
        handles, names, loc="outside lower center", ncols=len(names) if len(names) < 7 else -(-len(names) // 2)
    )
    return figure


def draw_rivals(
    scores: Mapping[str, pd.DataFrame],
    rules: pd.DataFrame,
    tasks: Mapping[str, str],
    *,
    title: str,
    published: pd.Series | None = None,
) -> Figure:
    """Draw topology and its rivals for each channel. The `rules` see no channel, and are vertical lines.

    `scores` has a table for each method, with the columns (task, channel), and `rules` has the columns (task, rule).
    """
    rows = scores["topology"].columns.unique(1)
    figure, axes = _panels(tasks, 1.7 + 0.17 * len(scores) * len(rows), title)
    for task, ax in axes.items():
        for (method, table), offset in zip(scores.items(), np.linspace(-0.2, 0.3, len(scores)), strict=True):
            plot_intervals(ax, table[task][rows], colour=_METHODS[method], label=method, offset=offset)
        if published is not None:
            ax.plot(published[task][rows], np.arange(len(rows)) - 0.36, "v", color=style.PUBLISHED, label="thesis")
        for rule, (colour, line) in _RULES.items():
            ax.axvline(rules[task, rule].mean(), color=colour, ls=line, label=rule, zorder=0)
        ax.set_xlabel("percent, with 95% interval")
    return _legend_below(figure)


def draw_timetable(clock: pd.DataFrame, order: Sequence[str], *, window_s: float, title: str) -> Figure:
    """Draw when each person's conditions took place, from a clock_table(). `order` lists the people, top first."""
    spans = clock.iloc[:, 0].groupby(["subject", "condition", "segment"]).agg(["min", "max"]).reset_index()
    figure, ax = plt.subplots(figsize=(9, 1.5 + 0.17 * len(order)))
    for condition, some in spans.sort_values("min").groupby("condition", sort=False):
        rows, minutes = pd.Index(order).get_indexer(some["subject"]), (some["max"] + window_s - some["min"]) / 60
        ax.barh(rows, minutes, left=some["min"] / 60, color=style.CONDITIONS[str(condition)], label=condition)
    ax.set_yticks(range(len(order)), order, size=8)
    ax.set(xlabel="time since the first condition began (min)", ylim=(len(order) - 0.3, -0.7))
    figure.suptitle(title)
    return _legend_below(figure)


def draw_subsets(accuracy: pd.DataFrame, tasks: Mapping[str, str], *, title: str) -> Figure:
    """Draw a heat map for each task, from scores with the columns (task, channel, subset of the diagrams)."""
    rows, subsets = accuracy.columns.unique(1), accuracy.columns.unique(2)
    figure, axes = plt.subplots(len(tasks), 1, figsize=(9, 1.6 + 0.62 * len(rows)), sharex=True)
    for ax, (task, name) in zip(axes, tasks.items(), strict=True):
        grid = accuracy[task].mean().unstack().loc[rows, subsets]
        plot_heatmap(ax, grid, limits=(grid.min(axis=None) - 5, grid.max(axis=None) + 5))
        ax.set_title(f"{name}: accuracy (%)")
    axes[-1].set_xlabel("diagrams used")
    figure.suptitle(title)
    return figure


def draw_confusions(counts: Mapping[str, pd.DataFrame], *, title: str) -> Figure:
    """Draw named confusion matrices side by side."""
    figure, axes = plt.subplots(1, len(counts), figsize=(2 + 3.6 * len(counts), 4), squeeze=False)
    for ax, (name, matrix) in zip(axes[0], counts.items(), strict=True):
        plot_confusion(ax, matrix)
        ax.set_title(name)
    figure.suptitle(title)
    return figure


def draw_by_window(accuracy: pd.DataFrame, tasks: Mapping[str, str], *, highlight: str, title: str) -> Figure:
    """Draw accuracy against the window's length, from scores with the columns (task, length, channel)."""
    figure, axes = _panels(tasks, 3.8, title)
    for task, ax in axes.items():
        plot_by_window(ax, accuracy[task].mean().unstack()[accuracy.columns.unique(2)], highlight=highlight)
        ax.label_outer()
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center")
    return figure


def draw_own_models(across: pd.DataFrame, own: pd.DataFrame, tasks: Mapping[str, str], *, title: str) -> Figure:
    """Draw each person's accuracy when trained on the others, and on their own other half. A column is a task."""
    figure, axes = _panels(tasks, 3.8, title)
    for task, ax in axes.items():
        both = {"trained on the others": across[task], "trained on their own other half": own[task]}
        plot_by_person(ax, both, colours=(style.OURS, style.RED))
        ax.label_outer()
    return _legend_below(figure)
