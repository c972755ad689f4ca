"""The figures of notebook 01, on simulated breathing and heartbeats. Each function returns a new figure."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tdalib._arrays import Floats
from tdalib.plots import style
from tdalib.plots.scores import plot_curves, plot_intervals
from tdalib.plots.topology import plot_cloud, plot_diagram
from tdalib.signals.embedding import delay_embedding
from tdalib.signals.recording import Signal

_COLOURS = {"RESP": style.GREEN, "ECG": style.BLUE}
_NAMES = {"RESP": "breathing", "ECG": "ECG"}
_PANELS = {
    "resp": ("Faster breathing (calm: 15)", "breaths a minute"),
    "heart_rate": ("A faster heart (calm: 70)", "beats a minute"),
    "hrv": ("A less steady heart (calm: 1)", "deviation (beats a minute)"),
}


def draw_windows(windows: Mapping[str, Signal], start_s: float, end_s: float) -> Figure:
    """Draw "RESP" and "ECG", each beside a close-up of one subwindow."""
    figure, axes = plt.subplots(2, 2, figsize=(9.4, 3.8), width_ratios=[3, 1.3], sharex="col", sharey="row")
    for (wide, close), (kind, signal) in zip(axes, windows.items(), strict=True):
        piece = signal.between(start_s, end_s)
        wide.plot(signal.times, signal.values, color=_COLOURS[kind], lw=0.7)
        wide.axvspan(start_s, end_s, color=style.ORANGE, alpha=0.3, lw=0)
        close.plot(start_s + piece.times, piece.values, color=_COLOURS[kind])
        wide.set(ylabel=f"{_NAMES[kind]}\n(arbitrary units)", xlim=(0, signal.times[-1]))
    axes[0, 0].set_title("One window")
    axes[0, 1].set_title("The shaded subwindow")
    plt.setp(axes[1], xlabel="time (s)")
    figure.suptitle("At rest, the heart beats four or five times in each breath")
    return figure


def draw_embeddings(waves: Mapping[str, Floats], lifetimes: Mapping[tuple[str, int], float]) -> Figure:
    """Draw two waves beside their embeddings. `lifetimes` has the longest loop's for each wave and dimension."""
    figure, axes = plt.subplots(2, 3, figsize=(9, 4.8), width_ratios=[1.7, 1, 1])
    for row, (name, wave) in zip(axes, waves.items(), strict=True):
        row[0].plot(wave, lw=1)
        row[0].set(title=name, xlabel="sample", ylabel="value")
        for ax, dim in zip(row[1:], sorted({dim for _, dim in lifetimes}), strict=True):
            plot_cloud(ax, delay_embedding(wave, dim=dim))
            ax.set_title(f"d = {dim}: lifetime {lifetimes[name, dim]:.1f}", size=9.5)
    figure.suptitle("A point that spans a whole period turns either wave into a ring")
    return figure


def draw_ten_diagrams(
    piece: Signal, diagrams: Mapping[str, Floats], dimensions: Mapping[str, int], *, kind: str, title: str
) -> Figure:
    """Draw a subwindow's two level-set diagrams, and each of its four clouds above that cloud's diagrams."""
    figure, axes = plt.subplots(2, 5, figsize=(11, 4.6))
    for ax, name in zip(axes[:, 0], ["lower", "upper"], strict=True):
        plot_diagram(ax, {"H0": diagrams[name]})
        ax.set_title(f"{name} level sets")
    for (top, bottom), (name, dim) in zip(axes.T[1:], dimensions.items(), strict=True):
        plot_cloud(top, delay_embedding(piece.values, dim=dim), colour=_COLOURS[kind])
        plot_diagram(bottom, {"H0": diagrams[f"{name}_h0"], "H1": diagrams[f"{name}_h1"]})
        top.set_title(f"{name}: d = {dim}")
        bottom.set_title("its diagrams")
    figure.suptitle(title)
    return figure


def draw_artefact(signals: Mapping[str, Signal], feature: pd.DataFrame) -> Figure:
    """Draw a knocked and a clean ECG above one summary of each. `feature` has a row for each subwindow's middle."""
    figure, (top, bottom) = plt.subplots(2, 1, figsize=(9, 4), sharex=True)
    for (name, signal), colour in zip(signals.items(), [style.RED, style.BLUE], strict=True):
        top.plot(signal.times, signal.values, color=colour, lw=0.7)
        bottom.plot(feature[name], "o", color=colour, label=f"{name}: subwindows")
        bottom.axhline(feature[name].mean(), color=colour, lw=1, ls="--", label=f"{name}: their mean")
    top.set(ylabel="ECG\n(arbitrary units)", xlim=(0, signal.times[-1]))
    bottom.set(xlabel="time (s)", ylabel="bottleneck\namplitude")
    bottom.legend(ncols=2, loc="upper left", columnspacing=0.8, handletextpad=0.3)
    figure.suptitle("A brief artefact spoils only the subwindows that hold it")
    return figure


def draw_experiments(accuracy: pd.DataFrame, *, nearly_perfect: float, title: str) -> Figure:
    """Draw accuracy against the size of the change. The columns are experiment, noise, level and method."""
    figure, axes = plt.subplots(1, 3, figsize=(9.6, 3.9), sharey=True)
    noises = sorted(accuracy.columns.unique(1))
    for ax, (experiment, (name, unit)) in zip(axes, _PANELS.items(), strict=True):
        shown = [*(("topology", noise) for noise in noises), ("counting peaks", noises[-1])]
        curves = {
            f"{how}, noise {noise:g}": accuracy[experiment, noise].xs(how, axis=1, level=1) for how, noise in shown
        }
        plot_curves(ax, curves, colours=[*[style.SKY] * (len(noises) - 1), style.OURS, style.PLAIN])
        ax.axhline(nearly_perfect, color=style.PUBLISHED, lw=0.8, ls=":", label='"nearly perfect"')
        ax.axhline(50, color=style.CHANCE, lw=1, ls="--", label="guessing")
        ax.set(title=name, xlabel=unit)
    axes[0].set_ylabel("accuracy (%), with 95% interval")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5, columnspacing=1.2)
    figure.suptitle(title)
    return figure


def draw_controls(controls: pd.DataFrame, *, title: str) -> Figure:
    """Draw both methods' accuracy under each control. The columns are control and method."""
    figure, ax = plt.subplots(figsize=(8, 3.6))
    ax.axvline(50, color=style.CHANCE, ls="--", lw=1, label="guessing")
    for method, colour, offset in [("topology", style.OURS, -0.13), ("counting peaks", style.PLAIN, 0.13)]:
        plot_intervals(ax, controls.xs(method, axis=1, level=1), colour=colour, label=method, offset=offset)
    ax.set_xlabel("accuracy (%), with 95% interval over people")
    figure.legend(loc="outside lower center", ncols=3)
    figure.suptitle(title)
    return figure


def draw_heights(heights: pd.DataFrame, curves: Mapping[str, pd.DataFrame], *, title: str) -> Figure:
    """Draw each record's R-wave height against the heart rate's deviation, beside three curves of accuracy."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(9.4, 3.7))
    for deviation in heights:
        left.plot(deviation + np.linspace(-0.15, 0.15, len(heights)), heights[deviation], "o", color=style.GREY, ms=3.5)
    left.plot(heights.median(), color=style.BLACK)
    left.set(title="Each record's median R wave", ylabel="height (arbitrary units)", xticks=list(heights))
    plot_curves(right, curves, colours=[style.OURS, style.GREEN, style.PLAIN])
    right.axhline(50, color=style.CHANCE, lw=1, ls="--", label="guessing")
    right.set(title="Against a deviation of 1", ylabel="accuracy (%), with 95% interval")
    plt.setp([left, right], xlabel="heart-rate deviation (beats a minute)")
    figure.legend(loc="outside lower center", ncols=4)
    figure.suptitle(title)
    return figure
