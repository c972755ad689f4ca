"""The figures of a report on a user's own recordings."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import pdist, squareform

from tdalib.errors import _explained
from tdalib.plots import style
from tdalib.plots.origins import _draw_points, _flattened, plot_level_origins, plot_loop_origins
from tdalib.plots.topology import plot_diagram
from tdalib.report._leading import Leading, Piece
from tdalib.report.comparison import BOTH, PLAIN, SELECTED, Comparison
from tdalib.report.units import TimeUnit, time_unit
from tdalib.signals.embedding import delay_embedding
from tdalib.signals.embedding_choice import EmbeddingChoice
from tdalib.signals.gaps import runs
from tdalib.signals.recording import Signal
from tdalib.topology.origins import Origins, loop_origins, sublevel_origins

Floats = NDArray[np.float64]

_COLOURS = {PLAIN: style.PLAIN, SELECTED: style.PLAIN, BOTH: style.GREEN}


@_explained
def as_label(text: str, width: int = 24) -> str:
    """Shorten a user's text, and keep matplotlib from reading it as mathematics.

    >>> print(as_label("$5 to $10"))
    \\$5 to \\$10
    """
    text = " ".join(text.split())
    return (text if len(text) <= width else text[: width - 1] + "…").replace("$", r"\$")


@_explained
def plot_recording(ax: Axes, signal: Signal, *, colour: str, unit: TimeUnit | None = None) -> None:
    """Draw a signal of any length, as its envelope if it is long, with its gaps shaded. Time is in s, or `unit`."""
    if unit:
        signal = Signal(signal.values, signal.fs * unit.seconds)
    values, size = signal.values, len(signal.values) // 1500
    if size > 2:
        starts = np.arange(0, len(values), size)
        low, high = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
        ax.fill_between(starts / signal.fs, low, high, color=colour, lw=0.5)
    else:
        ax.plot(signal.times, values, color=colour, lw=0.7)
    gaps = runs(np.isnan(values))
    for start, end in gaps[np.argsort(-np.ptp(gaps, axis=1))[:100]] / signal.fs:
        ax.axvspan(start, end, color=style.GREY, alpha=0.35, lw=0)
    ax.margins(x=0)


@_explained
def plot_typical_recordings(signals: Mapping[str, Sequence[Signal]], rows: Mapping[str, int]) -> Figure:
    """Return a figure with a row for each label and a column for each of the first four channels."""
    channels = list(signals)[:4]
    size = (9, 0.9 + 1.15 * len(rows))
    figure, axes = plt.subplots(len(rows), len(channels), figsize=size, sharex=True, sharey="col", squeeze=False)
    longest = max((signals[channels[0]][row] for row in rows.values()), key=lambda signal: signal.duration_s)
    unit = time_unit(longest.duration_s, fs=longest.fs)
    for line, (label, row), colour in zip(axes, rows.items(), style.PALETTE, strict=False):
        for ax, channel in zip(line, channels, strict=True):
            plot_recording(ax, signals[channel][row], colour=colour, unit=unit)
            ax.set_ylabel(as_label(channel, 14) if len(signals) > 1 else "value")
        line[0].set_title(as_label(label), loc="left")
    for ax in axes[-1]:
        ax.set_xlabel(unit.label)
    return figure


def _piece_rows(
    pieces: Mapping[str, Floats], fs: float, widths: Sequence[float]
) -> tuple[Figure, NDArray[Any], TimeUnit]:
    size = (9, 0.8 + 1.8 * len(pieces))
    figure, axes = plt.subplots(len(pieces), len(widths), figsize=size, width_ratios=widths, squeeze=False)
    for line, label in zip(axes, pieces, strict=True):
        line[0].set_title(as_label(label), loc="left")
    return figure, axes, time_unit(max(map(len, pieces.values())) / fs, fs=fs)


def _share_scale(axes: NDArray[Any]) -> None:
    limits = min(ax.get_xlim()[0] for ax in axes), max(ax.get_xlim()[1] for ax in axes)
    for ax in axes:
        ax.plot(limits, limits, color=style.GREY, lw=0.8)
        ax.set(xlim=limits, ylim=limits)
        ax.locator_params(nbins=3, steps=[1, 2, 5, 10])  # these panels are small


@_explained
def plot_level_examples(pieces: Mapping[str, Floats], bars: Mapping[str, Origins], *, fs: float) -> Figure:
    """Return a figure of each label's piece with its eight longest level-set bars, beside its diagram."""
    figure, axes, unit = _piece_rows(pieces, fs, [3.6, 1])
    for (left, right), (label, piece) in zip(axes, pieces.items(), strict=True):
        plot_level_origins(left, piece, bars[label], fs=fs * unit.seconds, longest=8)
        left.set_xlabel(unit.label)
        plot_diagram(right, {"H0": bars[label].diagram})
    _share_scale(axes[:, 1])
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


@_explained
def plot_loop_examples(
    pieces: Mapping[str, Floats],
    loops: Mapping[str, Origins],
    rows: Mapping[str, NDArray[np.intp]],
    *,
    fs: float,
    dim: int,
    delay: int,
) -> Figure:
    """Return a figure of each label's longest loop on its piece and among the `rows` of its cloud, and its diagram."""
    figure, axes, unit = _piece_rows(pieces, fs, [2.5, 1, 1])
    for (left, centre, right), (label, piece) in zip(axes, pieces.items(), strict=True):
        plot_loop_origins(
            left, centre, piece, loops[label], fs=fs * unit.seconds, dim=dim, delay=delay, rows=rows[label]
        )
        left.set_xlabel(unit.label)
        centre.locator_params(nbins=3, steps=[1, 2, 5, 10])
        plot_diagram(right, {"H1": loops[label].diagram})
    _share_scale(axes[:, 2])
    figure.legend(*axes[0, 1].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


@_explained
def plot_choice(ax: Axes, curve: Floats, chosen: int, *, first: int = 0, step: int = 1, found: bool = True) -> None:
    """Draw a curve over whole numbers from `first`, `step` apart, and ring the one that was chosen, if any was."""
    ax.plot(first + step * np.arange(len(curve)), curve, ".-" if len(curve) < 40 else "-", color=style.BLUE)
    if found:
        ax.plot(chosen, curve[(chosen - first) // step], "o", ms=11, mfc="none", color=style.RED, mew=1.5)
    ax.axhline(0, color=style.GREY, lw=0.8)
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))


@_explained
def plot_embedding_rules(axes: Sequence[Axes], choice: EmbeddingChoice) -> None:
    """Draw the three rules' curves on three axes, each with its choice."""
    plot_choice(axes[0], choice.correlation, choice.by_correlation, found=choice.correlation_found)
    plot_choice(axes[1], choice.information, choice.by_information, step=choice.step, found=choice.information_found)
    plot_choice(axes[2], 100 * choice.false_shares, choice.dim, first=1)
    zero = f"reaches zero at {choice.by_correlation}" if choice.correlation_found else "does not reach zero"
    dip = f"first dips at {choice.by_information}" if choice.information_found else "has no dip"
    axes[0].set(xlabel="delay (samples)", ylabel="autocorrelation", title=zero)
    axes[1].set(xlabel="delay (samples)", ylabel="mutual information (nats)", title=dip)
    axes[2].set(xlabel="dimension", ylabel="false neighbours (%)", title=f"near its lowest from {choice.dim}")


@_explained
def plot_shuffled_scores(ax: Axes, null: Floats, observed: float, *, label: str) -> None:
    """Draw a histogram of what chance gives, and a line at what was found."""
    low, high = min(null.min(), observed), max(null.max(), observed)
    # A small study's scores come in steps, and bins of another width would comb them.
    step = np.diff(np.unique(np.r_[null, observed].round(6))).min(initial=max(high - low, 1))
    width = step * max(1, np.ceil((high - low) / step / 30))
    ax.hist(null, bins=np.arange(low - step / 2, high + width, width).tolist(), color=style.CHANCE)
    ax.axvline(observed, color=style.OURS, lw=2, label=label)
    ax.yaxis.set_major_locator(MaxNLocator(4, integer=True))


@_explained
def plot_comparison(ax: Axes, result: Comparison) -> None:
    """Draw each set's AUC with its interval and, if covariates were removed, what it was before."""
    ax.axvline(0.5, color=style.CHANCE, ls="--", lw=1, label="guessing")
    for row, name in enumerate(result.scores.index):
        colour, (score, low, high) = _COLOURS.get(name, style.OURS), result.auc(name)
        ax.plot([low, high], [row, row], color=colour)
        ax.plot(score, row, "o", color=colour, clip_on=False)
        if result.unadjusted:
            label = None if row else "before adjusting"
            ax.plot(result.unadjusted.auc(name)[0], row + 0.25, "o", color=style.GREY, mfc="none", label=label)
    names = [name if name in _COLOURS else f"topology: {name}" for name in result.scores.index]
    ax.set_yticks(range(len(names)), names)
    ax.set(xlim=(min(0.45, ax.get_xlim()[0]), 1.01), ylim=(len(result.scores) - 0.5, -0.5))
    ax.set_xlabel(f"{result.measure} on unseen subjects, with 95% interval")


def plot_learning_curve(ax: Axes, curve: pd.DataFrame, *, measure: str) -> None:
    """Draw learning_curve(): a dot for each part of the study, and a line through their means."""
    means = curve.groupby("share").mean()
    for name, marker in ((PLAIN, "s"), (BOTH, "o")):
        ax.plot(curve["people"], curve[name], marker, color=_COLOURS[name], alpha=0.35, ms=4)
        ax.plot(means["people"], means[name], marker=marker, color=_COLOURS[name], label=name)
    ax.axhline(0.5, color=style.CHANCE, ls="--", lw=1, label="guessing")
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.set(xlabel="people in the study", ylabel=measure)


def _plot_values(ax: Axes, values: pd.DataFrame, name: str) -> None:
    """A dot for each person and label, with a line between those of one person."""
    places, colours = values["label"], [style.OURS]
    if places.dtype.kind != "f":
        codes, names = pd.factorize(places)
        colours = [style.PALETTE[code % len(style.PALETTE)] for code in codes]
        places = codes + np.linspace(-0.12, 0.12, values["subject"].nunique())[pd.factorize(values["subject"])[0]]
        ax.set_xticks(range(len(names)), [as_label(one, 12) for one in names], rotation=60 if len(names) > 3 else 0)
        ax.set_xlim(-0.5, len(names) - 0.5)
    else:
        ax.set_xlabel("outcome")
    for _, own in values.assign(place=places).groupby("subject"):
        ax.plot(own["place"], own["value"], color=style.GREY, lw=0.6)
    ax.scatter(places, values["value"], color=colours, s=16, zorder=3)
    ax.set_ylabel(as_label(name, 50))


def _plot_piece(axes: Sequence[Axes], piece: Piece, unit: TimeUnit) -> None:
    values, fs = piece.signal.values, piece.signal.fs * unit.seconds
    if piece.kind in ("troughs", "crests"):
        values = -values if piece.kind == "crests" else values
        plot_level_origins(axes[0], values, sublevel_origins(values), fs=fs, longest=8)
    elif piece.kind == "loops":
        cloud = delay_embedding(values, dim=piece.dim, delay=piece.delay)
        loops = loop_origins(cloud if piece.rows is None else cloud[piece.rows])
        plot_loop_origins(axes[0], axes[1], values, loops, fs=fs, dim=piece.dim, delay=piece.delay, rows=piece.rows)
    else:
        plot_recording(axes[0], piece.signal, colour=style.BLACK, unit=unit)
    if piece.kind == "clusters":
        cloud = delay_embedding(values, dim=piece.dim, delay=piece.delay)
        flat, edges = _flattened(cloud), minimum_spanning_tree(squareform(pdist(cloud))).nonzero()
        joins = LineCollection(list(flat[np.transpose(edges)]), color=style.ORANGE, label="joins two clusters")
        axes[1].add_collection(joins)
        _draw_points(axes[1], flat, None, ("PC 1", "PC 2") if piece.dim > 2 else ("value", "the next value"))
    for cloud_axes in axes[1:]:
        cloud_axes.locator_params(nbins=2, steps=[1, 2, 5, 10])  # these panels are small
    axes[0].set(xlabel=unit.label, ylabel="minus the value" if piece.kind == "crests" else "value")


def draw_leading_feature(leading: Leading) -> Figure:
    """Return a figure of everyone's values of one feature, beside what it measures in a low and a high recording."""
    pieces = list(leading.pieces.values())
    clouds = any(piece.kind in ("clusters", "loops") for piece in pieces)
    mosaic = [["values", f"signal {row}", *([f"cloud {row}"] if clouds else [])] for row in range(len(pieces))]
    figure, axes = plt.subplot_mosaic(mosaic, figsize=(9, 4.6), width_ratios=[1.2, 2, 1] if clouds else [1.2, 3])  # type: ignore[arg-type]
    _plot_values(axes["values"], leading.values, leading.name)
    unit = time_unit(max(piece.signal.duration_s for piece in pieces), fs=pieces[0].signal.fs)
    for row, (group, piece) in enumerate(leading.pieces.items()):
        _plot_piece([axes[name] for name in mosaic[row][1:]], piece, unit)
        axes[f"signal {row}"].set_title(as_label(group), loc="left")
    if len(pieces) == 2:  # so that a difference in size shows
        spans = np.array([axes[f"signal {row}"].get_ylim() for row in range(2)])
        for row, middle in enumerate(spans.mean(axis=1)):
            axes[f"signal {row}"].set_ylim(middle + np.ptp(spans, axis=1).max() * np.array([-0.5, 0.5]))
    marks = {label: mark for ax in axes.values() for mark, label in zip(*ax.get_legend_handles_labels(), strict=True)}
    if marks:
        figure.legend(marks.values(), marks, loc="outside lower center", ncols=3)
    return figure


plot_null = plot_shuffled_scores  # its released name
