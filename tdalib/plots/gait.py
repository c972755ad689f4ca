"""The gait study: the steps of its method on a few walkers, and then its results."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, NullLocator
from sklearn.metrics import roc_curve

from tdalib._arrays import Floats
from tdalib.errors import _explained
from tdalib.evaluation.auc import auc
from tdalib.evaluation.vote_scores import cell_aucs, mean_auc
from tdalib.plots.landscapes import plot_layers
from tdalib.plots.scores import plot_heatmap
from tdalib.plots.style import BLACK, BLUE, CHANCE, GREEN, GREY, ORANGE, PURPLE, RED
from tdalib.topology.landscapes import exact_landscape

GROUPS = {"control": BLUE, "ALS": GREEN, "HD": RED, "PD": PURPLE}
MARKERS = {"control": "o", "ALS": "s", "HD": "^", "PD": "D"}


def use_log_scale(*axes: Axis) -> None:
    """Make these x or y axes logarithmic, with plain numbers at 1, 2 and 5. One with no positive data stays linear."""
    for axis in axes:
        if 0 < axis.get_data_interval()[1] < np.inf:
            axis.axes.set(**{"xscale" if axis is axis.axes.xaxis else "yscale": "log"})
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_locator(NullLocator())


@_explained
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


@_explained
def plot_cleaning(ax: Axes, raw: pd.Series, cleaned: Floats, *, colour: str) -> None:
    """Draw a cleaned series over the recorded one, with a cross at each value that was replaced."""
    ax.plot(raw, color=GREY, lw=0.6)
    ax.plot(raw.index, cleaned, color=colour, lw=0.9)
    ax.plot(raw[raw != cleaned], "x", color=ORANGE, mew=1.5)
    ax.set(title=f"Outliers replaced (×): {(raw != cleaned).sum()}", xlabel="time (s)", ylabel=f"{raw.name} (s)")


@_explained
def plot_landmarks(axes: Sequence[Axes], cloud: Floats, kept: Floats, *, lag: int, colour: str) -> None:
    """Draw a cloud's first and last coordinates, which are `lag` strides apart, and beside it its landmarks."""
    axes[0].plot(cloud[:, 0], cloud[:, -1], "o", ms=2.5, color=colour)
    axes[1].plot(cloud[:, 0], cloud[:, -1], "o", ms=2.5, color="0.85")
    axes[1].plot(kept[:, 0], kept[:, -1], "o", ms=3.5, color=colour)
    for ax, title in zip(axes, [f"{len(cloud)} points", f"{len(kept)} landmarks"], strict=True):
        ax.set(title=title, aspect="equal", xlabel="one stride's value (s)", ylabel=f"{lag} strides later (s)")


@_explained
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


@_explained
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


@_explained
def plot_people(ax: Axes, x: pd.Series, y: pd.Series, groups: pd.Series, *, log_x: bool = True) -> None:
    """Draw a mark for each person in their group's colour, with y on a logarithmic scale."""
    for group in (name for name in GROUPS if (groups == name).any()):
        members = groups.index[groups == group]
        ax.plot(x.reindex(members), y.reindex(members), MARKERS[group], ms=4.5, color=GROUPS[group], label=group)
    use_log_scale(ax.yaxis)
    if log_x:
        use_log_scale(ax.xaxis)


@_explained
def plot_cells(ax: Axes, scores: pd.DataFrame, *, limits: tuple[float, float], digits: int) -> None:
    """Draw scores with rows (series, delay) and a column a task: a block for each task, with the delays across."""
    series, delays = scores.index.unique(0), scores.index.unique(1)
    blocks = [scores[task].unstack().loc[series, delays] for task in scores]
    plot_heatmap(ax, pd.concat(blocks, axis=1), limits=limits, digits=digits)
    ax.set(xlabel="", ylabel="")
    for k, task in enumerate(scores):
        ax.axvline(k * len(delays), color="white", lw=6 if k else 0)
        ax.text((k + 0.5) * len(delays), -0.1, task, ha="center", va="bottom", size=9.5)


@_explained
def plot_roc(ax: Axes, votes: pd.Series, *, colour: str, label: str, ls: str = "-") -> None:
    """Draw the ROC curve of one cell in one task, with its AUC in the label."""
    patient = votes.index.get_level_values("patient")
    false, true, _ = roc_curve(patient, votes)
    if not ax.lines:
        ax.plot([0, 100], [0, 100], color=CHANCE, lw=0.8, ls=":")
    ax.plot(100 * false, 100 * true, color=colour, ls=ls, label=f"{label}, {auc(patient, votes):.2f}")
    ax.set(xlabel="100 − specificity (%)", ylabel="sensitivity (%)", aspect="equal", xlim=(-3, 103), ylim=(-3, 103))


@_explained
def plot_mean_aucs(ax: Axes, votes: Mapping[str, pd.DataFrame], task: str, *, seed: int = 0) -> None:
    """Draw a row for each table of votes: its cells' AUCs as ticks, and their mean with its 95% interval."""
    ax.axvline(0.5, color=CHANCE, ls=":", lw=1)
    for row, table in enumerate(votes.values()):
        mean, low, high = mean_auc(table.loc[[task]], seed=seed).loc[task]
        cells = cell_aucs(table)[task]
        ax.plot(cells, np.full(len(cells), row + 0.25), "|", color=GREY, ms=5, alpha=0.6)
        ax.hlines(row, low, high, color=GROUPS[task])
        ax.plot(mean, row, MARKERS[task], color=GROUPS[task])
    ax.set_yticks(range(len(votes)), list(votes))
    ax.set(ylim=(len(votes) - 0.4, -0.6), xlim=(0.15, 1.02), xlabel="AUC", title=task)


@_explained
def plot_auc_curve(
    ax: Axes, votes: Mapping[int, pd.DataFrame], task: str, *, label: str, colour: str, ls: str = "-", seed: int = 0
) -> None:
    """Draw the mean AUC against a setting, such as the delay, in its 95% band over people."""
    means = pd.DataFrame({at: mean_auc(table.loc[[task]], seed=seed).loc[task] for at, table in votes.items()}).T
    ax.fill_between(means.index, means["low"], means["high"], color=colour, alpha=0.15, lw=0)
    ax.plot(means["auc"], marker="o", ms=3.5, ls=ls, color=colour, label=label)
    ax.set_xticks(means.index, means.index)
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set(ylabel="mean AUC", title=task)


@_explained
def plot_shuffles(ax: Axes, aucs: Floats, task: str) -> None:
    """Draw aucs_under_shuffles(): single cells and each shuffle's best, against the best with the true labels."""
    bins, null = np.linspace(0, 1, 26).tolist(), aucs[1:]
    for values, colour, label in (
        (null.ravel(), GREY, "any one setting"),
        (null.max(axis=1), BLUE, "the best setting"),
    ):
        weights = np.full(len(values), 100 / len(values))
        ax.hist(values, bins, weights=weights, color=colour, alpha=0.55, lw=0, label=f"{label}, shuffled labels")
    ax.axvline(aucs[0].max(), color=BLACK, label="the best setting, true labels")
    ax.axvline(0.5, color=CHANCE, ls=":", lw=1)
    ax.set(xlabel="AUC", ylabel="share (%)", xlim=(0, 1.02), title=task)


@_explained
def plot_settings(axes: Sequence[Axes], scores: Mapping[str, pd.DataFrame], score: str, tasks: Sequence[str]) -> None:
    """Draw one score of Table 2 for each task: a row for each version, a dot for each setting, and their mean."""
    for ax, task in zip(axes, tasks, strict=True):
        for row, (version, table) in enumerate(scores.items()):
            values = table[score][task].dropna()
            colour = BLACK if version == "published" else GROUPS[task]
            ax.plot(
                values, row + np.linspace(-0.1, 0.2, len(values)), MARKERS[task], ms=3.5, mew=0, alpha=0.5, c=colour
            )
            ax.vlines(values.mean(), row - 0.2, row + 0.3, color=BLACK, lw=2)
            mean, backing = f"{values.mean():.{2 if score == 'auc' else 0}f}", {"fc": "white", "lw": 0, "pad": 0}
            ax.text(values.mean(), row - 0.25, mean, ha="center", size=9, bbox=backing)
        top = 1 if score == "auc" else 100
        ax.axvline(top / 2, color=CHANCE, ls=":", lw=1, zorder=0)
        ax.set_yticks(range(len(scores)), list(scores))
        ax.set(ylim=(len(scores) - 0.55, -0.6), xlim=(0, 1.03 * top), title=task)
        ax.set_xlabel("AUC" if score == "auc" else f"{score} (%)")
