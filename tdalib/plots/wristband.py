"""A wristband's sessions, their calibration, and how well stress is found in them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import NDArray

from tdalib.evaluation.scores import interval
from tdalib.features.subwindow_images import RANGES, shape_vectors
from tdalib.plots.scores import plot_intervals
from tdalib.plots.style import BLACK, CHANCE, CONDITIONS, GREEN, GREY, ORANGE, OURS, PLAIN, PUBLISHED, PURPLE, RED
from tdalib.plots.topology import plot_diagram
from tdalib.signals.recording import Segment
from tdalib.signals.sessions import Stage

_COLOURS = {**CONDITIONS, "interview": RED, "stroop": ORANGE, "hyperventilation": GREY, "meditation": PURPLE}


def _shade(ax: Axes, stages: Sequence[Stage]) -> None:
    """Each stage is named above its span, in two rows so that the names of short ones do not meet."""
    for number, (condition, start_s, end_s) in enumerate(stages):
        ax.axvspan(start_s / 60, end_s / 60, color=_COLOURS.get(condition, GREY), alpha=0.3, lw=0)
        where = ((start_s + end_s) / 120, 1)
        name, above = condition.replace("stroop", "Stroop"), (0, 2 + 10 * (number % 2))
        ax.annotate(name, where, above, ("data", "axes fraction"), "offset points", ha="center", size=8.5)


def plot_session(ax: Axes, recording: Segment, stages: Sequence[Stage] = ()) -> None:
    """Draw a wristband's skin conductance over its named stages."""
    skin = recording.channels["wrist EDA"]
    _shade(ax, stages)
    ax.plot(skin.times / 60, skin.values, color=BLACK, lw=0.8)
    ax.set(xlim=(0, recording.duration_s / 60), ylabel="skin (µS)")


def plot_stress(axes: Sequence[Axes], recording: Segment, found: pd.DataFrame, stages: Sequence[Stage] = ()) -> None:
    """Draw skin conductance above what StressModel.predict() found. The line breaks where there is no score."""
    plot_session(axes[0], recording, stages)
    for condition, start_s, end_s in stages:
        axes[1].axvspan(start_s / 60, end_s / 60, color=_COLOURS.get(condition, GREY), alpha=0.3, lw=0)
    for _, part in found.groupby((found["start_s"] > found["end_s"].shift()).cumsum()):
        axes[1].plot((part["start_s"] + part["end_s"]) / 120, part["stress"], color=BLACK)
    axes[1].set(xlim=axes[0].get_xlim(), ylim=(0, 1), xlabel="time (min)", ylabel="stress score")


def plot_shapes(axes: Sequence[Axes], bars: NDArray[np.float64]) -> None:
    """Draw the lower level sets of shape_diagrams() on four axes: diagram, image, the image's pixels, silhouette."""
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
    for ax, title in zip(axes, ["Diagram", "Its image", f"in {coarse.size} pixels", "Its silhouette"], strict=True):
        ax.set_title(title)


def plot_medians(axes: Sequence[Axes], views: Mapping[str, pd.DataFrame]) -> None:
    """Draw each person's median in each condition, on one axes for each named table of one column."""
    for ax, (name, view) in zip(axes, views.items(), strict=True):
        medians = view.iloc[:, 0].groupby(["subject", "condition"], sort=False).median()
        for (condition, values), marker in zip(medians.groupby("condition"), "soD^v", strict=False):
            people = values.index.get_level_values("subject")
            ax.plot(values.to_numpy(), people, marker, color=_COLOURS[str(condition)], label=condition)
        ax.set_xlabel(name)
    axes[0].set_ylabel("person")
    axes[0].invert_yaxis()
    axes[0].figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)


def plot_regimes(ax: Axes, accuracy: Mapping[str, pd.DataFrame], *, thesis: float, aim: float) -> None:
    """Draw three lines for each named table of people: its columns "with topology", "without" and "clock"."""
    for entry, colour, offset in [("with topology", OURS, -0.2), ("without", PLAIN, 0), ("clock", CHANCE, 0.2)]:
        scores = pd.DataFrame({name: table[entry] for name, table in accuracy.items()})
        plot_intervals(ax, scores, colour=colour, label=entry, offset=offset)
    ax.axvline(thesis, color=PUBLISHED, lw=1, label="the thesis", zorder=0)
    ax.axvline(aim, color=GREEN, lw=1, ls="--", label="the aim", zorder=0)
    ax.set_xlabel("accuracy (%)")


def plot_aucs(ax: Axes, aucs: pd.DataFrame, *, topological: Sequence[str]) -> None:
    """Draw a line for each column: everybody's AUC as a small dot, and their mean with its 95% interval."""
    for row, (name, values) in enumerate(aucs.items()):
        colour = OURS if name in topological else PLAIN
        ax.plot(values, np.full(len(values), row + 0.24), ".", color=colour, alpha=0.45, ms=4, clip_on=False)
        ax.hlines(row, *interval(values, within=(0, 1)), color=colour, lw=2)
        ax.plot(values.mean(), row, "o", color=colour, clip_on=False)
        ax.annotate(f"{values.mean():.2f}", (values.mean(), row), (0, 4), textcoords="offset points", ha="center")
    ax.axvline(0.5, color=CHANCE, ls="--", lw=1, zorder=0)
    ax.set_yticks(range(aucs.shape[1]), aucs.columns)
    ax.set(xlim=(0, 1.04), ylim=(aucs.shape[1] - 0.5, -0.65), xlabel="AUC (a coin gets 0.5)")
