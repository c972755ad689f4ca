"""The figures of a report on a user's own recordings."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from tdalib.plots import style
from tdalib.report.comparison import ALPHA, BOTH, PLAIN, Comparison
from tdalib.signals.gaps import runs
from tdalib.signals.recording import Signal

Floats = NDArray[np.float64]


def as_label(text: str, width: int = 24) -> str:
    """Shorten a user's text, and keep matplotlib from reading it as mathematics.

    >>> print(as_label("$5 to $10"))
    \\$5 to \\$10
    """
    text = " ".join(text.split())
    return (text if len(text) <= width else text[: width - 1] + "…").replace("$", r"\$")


def plot_recording(ax: Axes, signal: Signal, *, colour: str) -> None:
    """Draw a signal of any length, as its envelope if it is long, with its gaps shaded."""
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


def plot_choice(ax: Axes, curve: Floats, chosen: int, *, first: int = 0) -> None:
    """Draw a curve over whole numbers from `first`, and ring the one that was chosen."""
    ax.plot(first + np.arange(len(curve)), curve, ".-" if len(curve) < 40 else "-", color=style.BLUE)
    ax.plot(chosen, curve[chosen - first], "o", ms=11, mfc="none", color=style.RED, mew=1.5)
    ax.axhline(0, color=style.GREY, lw=0.8)
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))


def plot_shuffled_scores(ax: Axes, null: Floats, observed: float, *, label: str) -> None:
    """Draw a histogram of what chance gives, and a line at what was found."""
    low, high = min(null.min(), observed), max(null.max(), observed)
    ax.hist(null, bins=30, range=(low, high if high > low else low + 1), color=style.CHANCE)
    ax.axvline(observed, color=style.OURS, lw=2, label=label)
    ax.yaxis.set_major_locator(MaxNLocator(4, integer=True))


def plot_comparison(ax: Axes, result: Comparison) -> None:
    """Draw each set's score and interval over the band that shuffled labels reach."""
    reach = float(result.null.max(axis=1).quantile(1 - ALPHA))
    ax.axvspan(0, reach, color=style.CHANCE, alpha=0.15, lw=0, label="95% of shuffles stay in here")
    ax.axvline(result.chance, color=style.CHANCE, ls="--", lw=1, label="chance")
    for row, (name, score, low, high, _) in enumerate(result.scores.itertuples()):
        colour = {PLAIN: style.PLAIN, BOTH: style.GREEN}.get(name, style.OURS)
        ax.plot([low, high], [row, row], color=colour)
        ax.plot(score, row, "o", color=colour, clip_on=False)
    ax.set_yticks(range(len(result.scores)), result.scores.index)
    left = max(0, min(result.chance, result.scores["low"].min()) - 10)
    ax.set(xlim=(left, 101), ylim=(len(result.scores) - 0.5, -0.5))
    ax.set_xlabel("balanced accuracy (%), with 95% interval over subjects")


plot_null = plot_shuffled_scores  # its released name
