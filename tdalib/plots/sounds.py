"""Plane embeddings of sounds, ROC curves, and spectrograms with events on them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray
from scipy import signal
from sklearn.metrics import roc_curve

from tdalib.evaluation.auc import auc
from tdalib.plots.style import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY
from tdalib.signals.recording import Signal

Floats = NDArray[np.float64]

METHODS = {
    "as written": BLACK,
    "loops": BLUE,
    "Fourier": ORANGE,
    "wavelets": GREEN,
    "shortness": PURPLE,
    "loudness": SKY,
}


def kind_colour(kind: str) -> str:
    """Normal breath is grey throughout, and anything else red."""
    return GREY if kind.lower().startswith("normal") else RED


def plot_square(ax: Axes, cloud: Floats, title: str, *, colour: str = BLUE, limit: float = 1.1) -> None:
    """Draw the points (x(t), x(t + τ)) on fixed, square axes. Only the outer axes of a grid are labelled."""
    few = len(cloud) <= 300
    ax.scatter(cloud[:, 0], cloud[:, 1], s=9 if few else 2, color=colour, alpha=1 if few else 0.6, linewidths=0)
    ax.set(xlim=(-limit, limit), ylim=(-limit, limit), aspect="equal", xticks=[-1, 0, 1], yticks=[-1, 0, 1])
    ax.set(xlabel="x(t)", ylabel="x(t + τ)")
    ax.set_title(title, size=9.5)
    ax.label_outer()


def plot_rocs(ax: Axes, labels: ArrayLike, scores: pd.DataFrame) -> None:
    """Draw the ROC curve of each column of scores, with its AUC in the legend."""
    ax.plot([0, 1], [0, 1], color=GREY, lw=0.8, ls=":")
    for name in scores:
        false, true, _ = roc_curve(labels, scores[name])
        ax.plot(false, true, color=METHODS.get(name), label=f"{name}, {auc(labels, scores[name]):.2f}")
    ax.set(xlabel="share of normal events called wheezes", ylabel="share of wheezes found", aspect="equal")
    ax.legend(loc="lower right", title="AUC", frameon=True, framealpha=0.9, edgecolor="none")


def plot_spectrogram(ax: Axes, sound: Signal, *, start_s: float = 0, top_hz: float = 1300) -> None:
    """Draw a sound that begins at start_s, with 70 dB between white and black."""
    size = round(0.064 * sound.fs)
    padded = np.pad(sound.values - sound.values.mean(), size // 2 + 1)
    frequencies, _, power = signal.spectrogram(padded, sound.fs, "hann", size, size * 3 // 4)
    shown = frequencies <= top_hz
    level = 10 * np.log10(power[shown] + 1e-300)
    top = max(float(np.quantile(level, 0.999)), level.min() + 70 if np.ptp(level) == 0 else -np.inf)
    extent = (start_s, start_s + sound.duration_s, 0, frequencies[shown][-1])
    ax.imshow(level, origin="lower", aspect="auto", extent=extent, cmap="Greys", vmin=top - 70, vmax=top)
    ax.set(ylabel="frequency (Hz)")


def plot_detections(
    axes: Mapping[int, Axes],
    sound: Signal,
    frames: pd.DataFrame,
    found: pd.DataFrame,
    labelled: pd.DataFrame | None,
    *,
    threshold: float,
    longest_s: float = 20,
) -> None:
    """Draw on three axes the found events over the labelled ones, the spectrogram, and the frames' scores.

    Of a longer sound, the longest_s around its clearest wheeze are drawn.
    """
    bars, picture, curve = axes[0], axes[1], axes[2]
    clearest = found["start_s"][found["score"].idxmax()] if len(found) else 0
    start = float(np.clip(clearest - longest_s / 2, 0, max(0, sound.duration_s - longest_s)))
    part = sound.between(start, start + longest_s)
    plot_spectrogram(picture, part, start_s=start)
    picture.hlines(found["frequency_hz"], found["start_s"], found["end_s"], color=BLUE, lw=2)
    rows = {"found": (found, BLUE)} if labelled is None else {"labelled": (labelled, RED), "found": (found, BLUE)}
    for row, (events, colour) in enumerate(rows.values()):
        bars.barh(row, events["end_s"] - events["start_s"], 0.7, events["start_s"], color=colour)
    bars.set(yticks=range(len(rows)), yticklabels=list(rows), ylim=(-0.6, len(rows) - 0.4))
    near = frames[frames["time_s"].between(start, start + longest_s)]
    curve.plot(near["time_s"], near["score"], color=BLUE, lw=1)
    curve.axhline(threshold, color=GREY, lw=0.8, ls="--")
    curve.set(xlabel="time (s)", ylabel="longest\nloop", ylim=(0, None))
    for ax in (bars, picture, curve):
        ax.set_xlim(start, start + part.duration_s)
