"""The signals and the method of notebooks 05 and 06, as pictures. Each function returns a new figure."""

from collections.abc import Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from tdalib._arrays import Floats
from tdalib.features.subwindows import DIAGRAMS, Subwindows, embedding_dimensions, subwindow_diagrams
from tdalib.plots import style
from tdalib.plots.stress_signals import plot_correlations, plot_segments
from tdalib.plots.topology import plot_cloud, plot_diagram
from tdalib.signals.embedding import delay_embedding
from tdalib.signals.recording import Segment, Signal
from tdalib.topology.summaries import SUMMARIES


def draw_channels(segments: Sequence[Segment], units: Mapping[str, str], *, title: str) -> Figure:
    """Draw one person's segments end to end, a row for each channel in `units`."""
    figure, axes = plt.subplots(len(units), 1, figsize=(9, 1.4 + 0.85 * len(units)), sharex=True, squeeze=False)
    plot_segments(list(axes[:, 0]), segments, units=units)
    figure.suptitle(title)
    return figure


def _shaded(ax: Axes, values: Floats, title: str) -> None:
    ax.imshow(values, cmap="Blues", vmin=0, vmax=1, aspect="auto", interpolation="nearest")
    ax.set_title(title, loc="left")
    ax.tick_params(length=0, labelsize=8)
    ax.spines[:].set_visible(False)


def _plot_window(ax: Axes, below: Axes, window: Signal, described: Subwindows, start_s: float) -> None:
    starts_s, length_s = described.summaries.index.to_numpy(), described.subwindow_s
    ax.plot(window.times, window.values, lw=0.9)
    ax.axvspan(start_s, start_s + length_s, color=style.ORANGE, alpha=0.35, lw=0)
    ax.set_title(f"1. A window of {window.duration_s:g} s is cut into {len(starts_s)} subwindows", loc="left")
    ax.set(ylabel="pulse (a.u.)", xlim=(0, window.duration_s), xticks=[])
    colours = np.where(np.isclose(starts_s, start_s), style.ORANGE, style.GREY).tolist()
    below.hlines(np.arange(len(starts_s)) % 3, starts_s, starts_s + length_s, colors=colours, lw=3)
    below.set(xlabel="time (s)", xlim=ax.get_xlim(), yticks=[], ylim=(-0.7, 2.7))
    below.spines["left"].set_visible(False)


def _plot_diagrams(axes: Sequence[Axes], piece: Signal, start_s: float) -> None:
    diagrams = subwindow_diagrams(piece.values, fs=piece.fs)
    axes[0].plot(start_s + piece.times, piece.values, color=style.ORANGE)
    axes[0].set(xlabel="time (s)", ylabel="pulse (a.u.)")
    axes[0].set_title("2. Each gives ten diagrams:", loc="left")
    plot_diagram(axes[1], {"H0": diagrams["lower"]})
    axes[1].set_title("two of level sets,")
    dim = embedding_dimensions(fs=piece.fs, subwindow_s=piece.duration_s)["1fs"]
    plot_cloud(axes[2], delay_embedding(piece.values, dim=dim), colour=style.ORANGE)
    axes[2].set_title("and, for four embeddings,")
    plot_diagram(axes[3], {"H0": diagrams["1fs_h0"], "H1": diagrams["1fs_h1"]})
    axes[3].set_title("clusters and loops")


def _plot_numbers(one: Axes, every: Axes, features: Axes, summaries: pd.DataFrame, row: int) -> None:
    values = summaries.to_numpy()
    shares = values / np.where(values.max(axis=0) > 0, values.max(axis=0), 1)
    _shaded(one, shares[row].reshape(len(DIAGRAMS), -1) ** 0.5, "3. Seven numbers each: 70")
    one.set_yticks(range(len(DIAGRAMS)), DIAGRAMS)
    one.set_xticks(range(len(SUMMARIES)), SUMMARIES, rotation=40, ha="right", rotation_mode="anchor")
    one.add_patch(Rectangle((0, 0), 1, 1, transform=one.transAxes, fill=False, ec=style.ORANGE, lw=2, clip_on=False))
    _shaded(every, shares**0.5, "4. A row of 70 for every subwindow")
    every.add_patch(Rectangle((-0.5, row - 0.5), values.shape[1], 1, fill=False, ec=style.ORANGE, lw=2, clip_on=False))
    every.set(xticks=[], yticks=[], ylabel="subwindows")
    both = np.array([shares.mean(axis=0), shares.std(axis=0, ddof=1)])
    _shaded(features, both**0.5, f"5. Each column's mean and standard deviation: {both.size} features")
    features.set_yticks([0, 1], ["mean", "SD"])
    features.set_xticks(len(SUMMARIES) * (np.arange(len(DIAGRAMS)) + 0.5) - 0.5, DIAGRAMS)
    features.set_xlabel("darker is larger, compared with the largest in that column", size=8.5)


def draw_pipeline(window: Signal, described: Subwindows, start_s: float) -> Figure:
    """Draw the way from a window of pulse to its 140 features, following the subwindow that begins at `start_s`."""
    figure = plt.figure(figsize=(10, 8))
    top, middle, bottom = figure.subfigures(3, 1, squeeze=False, height_ratios=[2.1, 2.5, 3.1], hspace=0.04)[:, 0]
    signal, bars = top.subplots(2, 1, height_ratios=[4, 1])
    _plot_window(signal, bars, window, described, start_s)
    piece = window.between(start_s, start_s + described.subwindow_s)
    _plot_diagrams(middle.subplots(1, 4, width_ratios=[1.5, 1, 1, 1]), piece, start_s)
    left, right = bottom.subfigures(1, 2, width_ratios=[1, 2.3])
    every, features = right.subplots(2, 1, height_ratios=[6, 1])
    row = int(np.abs(described.summaries.index.to_numpy() - start_s).argmin())
    _plot_numbers(left.subplots(), every, features, described.summaries, row)
    figure.suptitle("One recipe turns a window of any signal into 140 features")
    return figure


def _plot_on_one_scale(axes: Sequence[Axes], diagrams: Sequence[Mapping[str, Floats]]) -> None:
    """Draw diagrams with the same limits, and so with infinity at the same height."""
    values = np.concatenate([bars[np.isfinite(bars)] for named in diagrams for bars in named.values()])
    low, span = values.min(), np.ptp(values) or 1.0
    infinity, limits = low + 1.12 * span, (low - 0.06 * span, low + 1.2 * span)
    for ax, named in zip(axes, diagrams, strict=True):
        plot_diagram(ax, {name: np.minimum(bars, infinity) for name, bars in named.items()})
        ax.plot(limits, limits, color=style.GREY, lw=0.8)
        ax.axhline(infinity, color=style.GREY, lw=0.8, ls=":")
        ax.text(low + 0.7 * span, infinity, "∞", ha="center", va="center", backgroundcolor="white", size=9)
        ax.set(xlim=limits, ylim=limits)


def draw_breath_diagrams(breaths: Mapping[str, Signal], *, title: str) -> Figure:
    """Draw a subwindow of breathing in each condition, with its lower level sets and its smallest embedding."""
    figure, axes = plt.subplots(len(breaths), 4, figsize=(10, 2.2 * len(breaths)), width_ratios=[1.5, 1, 1, 1])
    diagrams = []
    for row, (condition, breath) in zip(axes, breaths.items(), strict=True):
        centred, colour = breath.values - breath.values.mean(), style.CONDITIONS[condition]
        diagrams.append(subwindow_diagrams(centred, fs=breath.fs))
        dim = embedding_dimensions(fs=breath.fs, subwindow_s=breath.duration_s)["0.5fs"]
        row[0].sharey(axes[0, 0])
        row[0].plot(breath.times, centred, color=colour)
        row[0].set(title=condition, xlabel="time (s)", ylabel="belt, centred (mV)")
        plot_cloud(row[2], delay_embedding(centred, dim=dim), colour=colour)
    _plot_on_one_scale(list(axes[:, 1]), [{"H0": found["lower"]} for found in diagrams])
    _plot_on_one_scale(list(axes[:, 3]), [{"H0": found["0.5fs_h0"], "H1": found["0.5fs_h1"]} for found in diagrams])
    for ax, name in zip(axes[0, 1:], ["lower level sets", "0.5fs embedding", "its diagrams"], strict=True):
        ax.set_title(name)
    figure.suptitle(title)
    return figure


def draw_bands(bands: Mapping[str, Mapping[str, Signal]], *, title: str) -> Figure:
    """Draw a column for each version of a breathing signal, and a row for each condition. A column has one scale."""
    rows = len(next(iter(bands.values())))
    figure, axes = plt.subplots(rows, len(bands), figsize=(10, 1 + 1.4 * rows), sharex=True, sharey="col")
    for column, (name, signals) in zip(axes.T, bands.items(), strict=True):
        for ax, (condition, signal) in zip(column, signals.items(), strict=True):
            ax.plot(signal.times, signal.values - signal.values.mean(), color=style.CONDITIONS[condition], lw=1.1)
            ax.set(xlim=(0, signal.duration_s), ylabel=f"{condition}\n(mV)" if ax in axes[:, 0] else "")
        column[0].set_title(name)
        column[-1].set_xlabel("time (s)")
    figure.suptitle(title)
    return figure


def draw_correlations(kept: pd.DataFrame, *, out_of: int) -> Figure:
    """Draw the correlations among the features that remain when the redundant ones are dropped."""
    figure, ax = plt.subplots(figsize=(6.4, 5))
    plot_correlations(ax, kept)
    figure.suptitle(f"Of {out_of} features, {kept.shape[1]} remain")
    return figure
