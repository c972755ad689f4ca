"""A wristband's sessions, their calibration, and how well stress is found in them."""

from collections.abc import Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter
from numpy.typing import NDArray

from tdalib.evaluation.scores import interval
from tdalib.features.subwindow_images import RANGES, shape_vectors
from tdalib.plots.scores import plot_intervals
from tdalib.plots.stress_signals import plot_votes
from tdalib.plots.style import BLACK, CHANCE, CONDITIONS, GREEN, GREY, ORANGE, OURS, PLAIN, PUBLISHED, PURPLE, RED
from tdalib.plots.topology import plot_diagram
from tdalib.signals.recording import Segment
from tdalib.signals.sessions import Session, Stage

_COLOURS = {**CONDITIONS, "interview": RED, "stroop": ORANGE, "hyperventilation": GREY, "meditation": PURPLE}


def _shade(ax: Axes, stages: Sequence[Stage]) -> None:
    """Each stage is named above its span, in two rows so that the names of short ones do not meet."""
    for number, (condition, start_s, end_s) in enumerate(stages):
        ax.axvspan(start_s / 60, end_s / 60, color=_COLOURS.get(condition, GREY), alpha=0.3, lw=0)
        where = ((start_s + end_s) / 120, 1)
        name, above = condition.replace("stroop", "Stroop"), (0, 2 + 10 * (number % 2))
        ax.annotate(name, where, above, ("data", "axes fraction"), "offset points", ha="center", size=8.5)


def _skin(ax: Axes, recording: Segment, stages: Sequence[Stage]) -> None:
    skin = recording.channels["wrist EDA"]
    _shade(ax, stages)
    ax.plot(skin.times / 60, skin.values, color=BLACK, lw=0.8)
    ax.set(xlim=(0, recording.duration_s / 60), ylabel="skin (µS)")


def _finished(figure: Figure, title: str, *, legend: Axes | None = None) -> Figure:
    if legend:
        handles, names = legend.get_legend_handles_labels()
        figure.legend(handles, names, loc="outside lower center", ncols=len(names))
    figure.suptitle(title)
    return figure


def draw_sessions(studies: Mapping[str, Sequence[Session]], *, title: str) -> Figure:
    """Draw the skin conductance of each named study's first person, over the stages."""
    figure, axes = plt.subplots(len(studies), 1, figsize=(9.6, 2 * len(studies)), squeeze=False)
    for ax, (name, (session, *_)) in zip(axes.flat, studies.items(), strict=True):
        _skin(ax, session.recording, session.stages)
        ax.set_title(f"{name}, person {session.subject}", loc="left", pad=24)
    axes[-1, 0].set_xlabel("time (min)")
    return _finished(figure, title)


def draw_stress(recording: Segment, found: pd.DataFrame, stages: Sequence[Stage] = (), *, title: str) -> Figure:
    """Draw skin conductance above what StressModel.predict() found. The line breaks where there is no score."""
    figure, (top, ax) = plt.subplots(2, 1, figsize=(9.6, 3.8), sharex=True, height_ratios=[1, 2])
    _skin(top, recording, stages)
    for condition, start_s, end_s in stages:
        ax.axvspan(start_s / 60, end_s / 60, color=_COLOURS.get(condition, GREY), alpha=0.3, lw=0)
    for _, part in found.groupby((found["start_s"] > found["end_s"].shift()).cumsum()):
        ax.plot((part["start_s"] + part["end_s"]) / 120, part["stress"], color=BLACK)
    ax.set(ylim=(0, 1), xlabel="time (min)", ylabel="stress score")
    return _finished(figure, title)


def draw_replay(
    recording: Segment, votes: pd.Series, stages: Sequence[Stage], *, calibrating_s: tuple[float, float], title: str
) -> Figure:
    """Draw plot_votes() for a wristband's recording."""
    figure, axes = plt.subplots(2, 1, figsize=(9.6, 4), sharex=True, height_ratios=[1, 2])
    plot_votes(axes, recording.channels["wrist EDA"], votes, stages, calibrating_s=calibrating_s)
    return _finished(figure, title, legend=axes[1])


def draw_shapes(bars: NDArray[np.float64], *, title: str) -> Figure:
    """Draw the lower level sets of shape_diagrams() as a diagram, an image, the image's pixels and a silhouette."""
    figure, axes = plt.subplots(1, 4, figsize=(10, 2.9))
    low, side = RANGES["lower"]
    (fine,), (curve,) = shape_vectors([bars], "lower", pixels=60, points=200)
    (coarse,), (heights,) = shape_vectors([bars], "lower")
    plot_diagram(axes[0], {"H0": bars}, unit="SD", legend=False)
    for ax, image in zip(axes[1:3], [fine, coarse], strict=True):
        ax.imshow(image.T, origin="lower", extent=(low, low + side, 0, side), cmap="Blues")
        ax.set(xlabel="birth (SD)", ylabel="lifetime (SD)")
    for values, look, colour in [(curve, "-", OURS), (heights, "o", BLACK)]:
        axes[3].plot(low + side * (np.arange(len(values)) + 0.5) / len(values), values, look, color=colour)
    axes[3].set(xlabel="level (SD)", ylabel="height (SD)", box_aspect=1)
    names = [
        "The diagram",
        "Its image",
        f"The image in {coarse.size} pixels",
        f"Its silhouette, at {len(heights)} levels",
    ]
    for ax, name in zip(axes, names, strict=True):
        ax.set_title(name)
    return _finished(figure, title)


def draw_medians(views: Mapping[str, pd.DataFrame], *, title: str) -> Figure:
    """Draw each person's median in each condition, for named tables of one column. The first is on a log scale."""
    people = len(next(iter(views.values())).index.unique("subject"))
    figure, axes = plt.subplots(1, len(views), figsize=(10, 1.6 + 0.16 * people), sharey=True)
    for ax, (name, view) in zip(axes, views.items(), strict=True):
        medians = view.iloc[:, 0].groupby(["subject", "condition"], sort=False).median()
        for (condition, values), marker in zip(medians.groupby("condition"), "soD^v", strict=False):
            whose = values.index.get_level_values("subject")
            ax.plot(values.to_numpy(), whose, marker, color=_COLOURS[str(condition)], label=condition)
        ax.locator_params(axis="x", nbins=5)
        ax.set_xlabel(name)
    axes[0].set(xscale="log", ylabel="person")
    axes[0].xaxis.set(major_formatter="{x:g}", minor_formatter=NullFormatter())
    axes[0].invert_yaxis()
    return _finished(figure, title, legend=axes[0])


def draw_regimes(accuracy: Mapping[tuple[str, str], pd.DataFrame], marks: pd.DataFrame, *, title: str) -> Figure:
    """Draw the columns "with topology", "without" and "clock" of a table of people for each (task, calibration).

    `marks` has a row for each task, with the columns "thesis" and "aim".
    """
    figure, axes = plt.subplots(1, len(marks), figsize=(10, 3.5), sharey=True)
    for ax, (task, mark) in zip(axes, marks.iterrows(), strict=True):
        for entry, colour, offset in [("with topology", OURS, -0.2), ("without", PLAIN, 0), ("clock", CHANCE, 0.2)]:
            scores = pd.DataFrame({how: table[entry] for (its, how), table in accuracy.items() if its == task})
            plot_intervals(ax, scores, colour=colour, label=entry, offset=offset)
        ax.axvline(mark["thesis"], color=PUBLISHED, lw=1, label="the thesis", zorder=0)
        ax.axvline(mark["aim"], color=GREEN, lw=1, ls="--", label="the aim", zorder=0)
        ax.set(title=task, xlabel="accuracy (%), with 95% interval")
    return _finished(figure, title, legend=axes[0])


def draw_blocks(accuracy: Mapping[str, pd.DataFrame], rivals: Mapping[str, pd.DataFrame], *, title: str) -> Figure:
    """Draw each column of a table of people for each task, and as lines the "commonest class" and "clock" rivals."""
    rows = next(iter(accuracy.values())).shape[1]
    figure, axes = plt.subplots(1, len(accuracy), figsize=(10, 1.6 + 0.27 * rows), sharey=True)
    for ax, (task, scores) in zip(axes, accuracy.items(), strict=True):
        plot_intervals(ax, scores, colour=OURS, label="")
        for entry, look in [("commonest class", "--"), ("clock", ":")]:
            ax.axvline(rivals[task][entry].mean(), color=CHANCE, ls=look, label=entry)
        ax.set(title=task, xlabel="accuracy (%), with 95% interval")
    return _finished(figure, title, legend=axes[0])


def draw_aucs(panels: Mapping[str, pd.DataFrame], *, topological: Sequence[str], title: str) -> Figure:
    """Draw a line for each column of each named table: everybody's AUC as a small dot, and the mean's 95% interval."""
    figure, axes = plt.subplots(1, len(panels), figsize=(8.4, 4), sharey=True)
    for ax, (panel, aucs) in zip(axes, panels.items(), strict=True):
        for row, (name, values) in enumerate(aucs.items()):
            colour = OURS if name in topological else CHANCE if name == "clock" else PLAIN
            ax.plot(values, np.full(len(values), row + 0.24), ".", color=colour, alpha=0.45, ms=4, clip_on=False)
            ax.hlines(row, *interval(values, within=(0, 1)), color=colour, lw=2)
            ax.plot(values.mean(), row, "o", color=colour, clip_on=False)
            ax.annotate(f"{values.mean():.2f}", (values.mean(), row), (0, 4), textcoords="offset points", ha="center")
        ax.axvline(0.5, color=CHANCE, ls="--", lw=1, zorder=0)
        ax.set_yticks(range(aucs.shape[1]), aucs.columns)
        ax.set(title=panel, xlim=(0, 1.04), ylim=(aucs.shape[1] - 0.5, -0.65), xlabel="AUC (a coin gets 0.5)")
    return _finished(figure, title)
