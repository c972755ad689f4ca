"""The wheeze study: plane embeddings, spectrograms with their events, and the detectors' results."""

import itertools
from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from scipy import signal
from sklearn.metrics import roc_curve

from tdalib._arrays import Flags, Floats, Ints
from tdalib.errors import _explained
from tdalib.evaluation.auc import auc
from tdalib.evaluation.detections import FALSE_ALARMS
from tdalib.plots import style
from tdalib.plots.topology import plot_cloud
from tdalib.signals.recording import Signal
from tdalib.studies.wheeze.steps import FrameSteps
from tdalib.topology.rips import rips

_DETECTORS = {"learned": style.BLACK, "learned, no loops": style.ORANGE, "loops": style.BLUE}
METHODS = {
    "as written": style.BLACK,
    "loops": style.BLUE,
    "Fourier": style.ORANGE,
    "wavelets": style.GREEN,
    "shortness": style.PURPLE,
    "loudness": style.SKY,
}


@_explained
def kind_colour(kind: str) -> str:
    """Normal breath is grey throughout, and anything else red."""
    return style.GREY if kind.lower().startswith("normal") else style.RED


@_explained
def plot_square(ax: Axes, cloud: Floats, title: str, *, colour: str = style.BLUE, limit: float = 1.1) -> None:
    """Draw the points (x(t), x(t + τ)) on fixed, square axes. Only the outer axes of a grid are labelled."""
    few = len(cloud) <= 300
    ax.scatter(cloud[:, 0], cloud[:, 1], s=9 if few else 2, color=colour, alpha=1 if few else 0.6, linewidths=0)
    ax.set(xlim=(-limit, limit), ylim=(-limit, limit), aspect="equal", xticks=[-1, 0, 1], yticks=[-1, 0, 1])
    ax.set(xlabel="x(t)", ylabel="x(t + τ)")
    ax.set_title(title, size=9.5)
    ax.label_outer()


@_explained
def plot_rocs(ax: Axes, labels: ArrayLike, scores: pd.DataFrame) -> None:
    """Draw the ROC curve of each column of scores, with its AUC in the legend."""
    ax.plot([0, 1], [0, 1], color=style.GREY, lw=0.8, ls=":")
    for name in scores:
        false, true, _ = roc_curve(labels, scores[name])
        ax.plot(false, true, color=METHODS.get(name), label=f"{name}, {auc(labels, scores[name]):.2f}")
    ax.set(xlabel="share of normal events called wheezes", ylabel="share of wheezes found", aspect="equal")
    ax.legend(loc="lower right", title="AUC", frameon=True, framealpha=0.9, edgecolor="none")


@_explained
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


def _plot_around_clearest(ax: Axes, sound: Signal, found: pd.DataFrame, longest_s: float) -> tuple[float, float]:
    """Draw the spectrogram of at most longest_s around the clearest wheeze, and return when that starts and ends."""
    clearest = found["start_s"][found["score"].idxmax()] if len(found) else 0
    start = float(np.clip(clearest - longest_s / 2, 0, max(0, sound.duration_s - longest_s)))
    part = sound.between(start, start + longest_s)
    plot_spectrogram(ax, part, start_s=start)
    return start, start + part.duration_s


def _plot_events(ax: Axes, labelled: pd.DataFrame | None, rows: Mapping[str, pd.DataFrame], colours: list[str]) -> None:
    if labelled is not None:
        rows, colours = {"labelled": labelled, **rows}, [style.RED, *colours]
    for row, (events, colour) in enumerate(zip(rows.values(), colours, strict=True)):
        ax.barh(row, events["end_s"] - events["start_s"], 0.7, events["start_s"], color=colour)
    ax.set(yticks=range(len(rows)), yticklabels=list(rows), ylim=(-0.6, len(rows) - 0.4))


def _plot_score(ax: Axes, frames: pd.DataFrame, threshold: float, colour: str) -> None:
    ax.plot(frames["time_s"], frames["score"], color=colour, lw=1)
    ax.axhline(threshold, color=style.GREY, lw=0.8, ls="--")
    ax.set_ylim(0, None)


@_explained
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
    span = _plot_around_clearest(picture, sound, found, longest_s)
    picture.hlines(found["frequency_hz"], found["start_s"], found["end_s"], color=style.BLUE, lw=2)
    _plot_events(bars, labelled, {"found": found}, [style.BLUE])
    _plot_score(curve, frames[frames["time_s"].between(*span)], threshold, style.BLUE)
    curve.set(xlabel="time (s)", ylabel="longest\nloop")
    for ax in (bars, picture, curve):
        ax.set_xlim(span)


def draw_labels(sound: Signal, events: pd.DataFrame, title: str) -> Figure:
    """Draw a spectrogram under its labelled events."""
    figure, (bars, picture) = plt.subplots(2, 1, figsize=(9.4, 3.5), sharex=True, height_ratios=[1, 8])
    plot_spectrogram(picture, sound)
    for kind, own in events.groupby("kind"):
        bars.barh(0, own["end_s"] - own["start_s"], 1, own["start_s"], color=kind_colour(str(kind)), label=kind)
    bars.set(yticks=[0], yticklabels=["labels"])
    picture.set(xlabel="time (s)", xlim=(0, sound.duration_s))
    figure.legend(loc="outside right upper")
    figure.suptitle(title)
    return figure


def draw_clouds(clouds: Mapping[str, Floats], title: str) -> Figure:
    """Draw nine plane embeddings."""
    figure, axes = plt.subplots(3, 3, figsize=(7, 7.2))
    for ax, (kind, cloud) in zip(axes.flat, clouds.items(), strict=True):
        plot_square(ax, cloud, kind, colour=kind_colour(kind))
    figure.suptitle(title)
    return figure


def draw_witness_complex(cloud: Floats, chosen: Ints, joined_at: Floats, scales: list[float]) -> Figure:
    """Draw a cloud and the complex on its landmarks at each scale. `joined_at` is the scale of each pair's edge."""
    figure, axes = plt.subplots(1, len(scales), figsize=(9, 3.4))
    points = cloud[chosen]
    for ax, scale in zip(axes, scales, strict=True):
        plot_square(ax, cloud, f"scale {scale:g}", colour="#C8C8C8")
        edges, triangles = (
            [
                points[list(corners)]
                for corners in itertools.combinations(range(len(points)), size)
                if all(joined_at[pair] <= scale for pair in itertools.combinations(corners, 2))
            ]
            for size in (2, 3)
        )
        ax.add_collection(PolyCollection(triangles, color="#F5D999", lw=0, zorder=0))
        ax.add_collection(LineCollection(edges, color=style.BLUE, lw=0.9))
        ax.plot(*points.T, "o", color=style.BLACK)
    figure.suptitle("The witnesses (grey) join the landmarks (black) in a ring, which fills in only late")
    return figure


def plot_pieces_and_loops(ax: Axes, h0: Floats, h1: Floats, *, min_lifetime: float, edge: float = 1.6) -> None:
    """Draw a barcode with H0 above H1, longest first. Bars that count are thick, however many others there are."""
    for top, name, bars in ((0, "H0", h0), (1, "H1", h1)):
        lifetimes = np.diff(bars).ravel()
        order = np.argsort(-lifetimes, kind="stable")
        counts = lifetimes[order] >= min_lifetime
        room = np.where(counts, max(3, len(bars) / 3), 1)
        rows = top + 0.08 + 0.84 * (room.cumsum() - room / 2) / max(room.sum(), 8)
        widths = np.where(counts, 6, 1)
        ax.hlines(rows, bars[order, 0], bars[order, 1].clip(max=edge), color=style.DEGREES[name], lw=widths)
    ax.axhline(1, color=style.GREY, lw=0.5)
    ax.set(xlim=(-0.02, edge), ylim=(2, 0), xlabel="scale", yticks=[0.5, 1.5], yticklabels=["H0", "H1"])
    ax.tick_params(axis="y", length=0)


def draw_barcodes(diagrams: Mapping[str, list[Floats]], title: str, *, min_lifetime: float) -> Figure:
    """Draw named pairs [H0, H1] side by side, with their Betti numbers."""
    figure, axes = plt.subplots(1, len(diagrams), figsize=(9, 2.9), sharex=True)
    for ax, (name, (h0, h1)) in zip(axes, diagrams.items(), strict=True):
        plot_pieces_and_loops(ax, h0, h1, min_lifetime=min_lifetime)
        b0, b1 = (int((np.diff(bars) >= min_lifetime).sum()) for bars in (h0, h1))
        ax.set_title(f"{name}: β0 = {b0}, β1 = {b1}")
    figure.suptitle(title)
    return figure


def draw_events(clips: Mapping[str, Signal], clouds: Mapping[str, Floats], title: str) -> Figure:
    """Draw each clip's spectrogram above its plane embedding."""
    figure, axes = plt.subplots(2, len(clips), figsize=(9, 5.2))
    for (top, bottom), (name, clip) in zip(axes.T, clips.items(), strict=True):
        plot_spectrogram(top, clip)
        top.set(title=name, xlabel="time (s)")
        plot_square(bottom, clouds[name], "", colour=kind_colour(name))
    figure.suptitle(title)
    return figure


def _plot_loops(ax: Axes, loops: Floats) -> None:
    ax.plot([0, 2], [0, 2], color=style.GREY, lw=0.8)
    ax.scatter(loops[:, 0], loops[:, 1], s=24, color=style.DEGREES["H1"], linewidths=0, zorder=3)
    birth, death = loops[np.diff(loops).argmax()] if len(loops) else (0, 0)
    ax.plot([birth, birth], [birth, death], color=style.BLACK, lw=2.5, solid_capstyle="butt")
    ax.set(xlim=(0, 2), ylim=(0, 2), xticks=[0, 1, 2], yticks=[0, 1, 2], aspect="equal", xlabel="birth", ylabel="death")
    ax.set_title(f"longest loop {death - birth:.2f}")


def draw_steps(frames: Mapping[str, FrameSteps], title: str) -> Figure:
    """Draw a row for each frame: its spectrum, the same whitened, its windows, and their loops."""
    figure, axes = plt.subplots(len(frames), 4, figsize=(10, 2.25 * len(frames)), width_ratios=[1.4, 1.4, 1, 1])
    for row, (name, frame) in zip(axes, frames.items(), strict=True):
        colour = kind_colour(name)
        row[0].plot(frame.hertz, frame.power_db, color=colour, lw=1)
        row[0].plot(frame.hertz, frame.background_db, color=style.BLACK, ls="--", label="background")
        row[0].set(title=f"{name}: one frame", xlabel="frequency (Hz)", ylabel="power (dB)")
        row[1].plot(frame.hertz, frame.whitened, color=colour, lw=1)
        row[1].set(title="whitened", xlabel="frequency (Hz)", ylabel="amplitude / background")
        row[1].set_ylim(0, max(21, 1.05 * frame.whitened.max()))
        plot_cloud(row[2], frame.windows, colour=colour, joined=False)
        row[2].set_adjustable("box")
        row[2].set(title=f"its {len(frame.windows)} windows", xlim=(-1.15, 1.15), ylim=(-1.15, 1.15))
        row[2].set(xticks=[-1, 0, 1], yticks=[-1, 0, 1])
        _plot_loops(row[3], rips(frame.windows)[1])
    axes[0, 0].legend()
    figure.suptitle(title)
    return figure


def draw_rocs(wheezing: Flags, scores: pd.DataFrame, durations_s: pd.Series, title: str) -> Figure:
    """Draw each score's ROC curve, and the column "loops" against the events' durations."""
    figure, (curves, dots) = plt.subplots(1, 2, figsize=(9.6, 4.4), width_ratios=[1, 1.15])
    plot_rocs(curves, wheezing, scores)
    curves.set_title("ROC curves: each threshold is a point")
    for kind, own in (("normal", ~wheezing), ("wheeze", wheezing)):
        dots.scatter(durations_s[own], scores["loops"][own], s=10, color=kind_colour(kind), lw=0, alpha=0.8, label=kind)
    dots.set(title="The loops, at each duration", xlabel="duration of the event (s)")
    dots.set_ylabel("mean lifetime of the longest loop")
    dots.legend()
    figure.suptitle(title)
    return figure


def draw_detections(
    sound: Signal,
    frames: pd.DataFrame,
    found: pd.DataFrame,
    labelled: pd.DataFrame | None,
    title: str,
    *,
    threshold: float,
    learned: bool = True,
) -> Figure:
    """Draw plot_detections, for the learned detector or for the loops alone."""
    figure, axes = plt.subplots(3, 1, figsize=(9.6, 4.6), sharex=True, height_ratios=[0.7, 4, 1.4])
    plot_detections(axes, sound, frames, found, labelled, threshold=threshold)
    if learned:
        axes[2].set(ylabel="learned\nscore", ylim=(0, 1))
    figure.suptitle(title)
    return figure


def draw_detectors(
    sound: Signal,
    frames: Mapping[str, pd.DataFrame],
    found: Mapping[str, pd.DataFrame],
    labelled: pd.DataFrame | None,
    title: str,
    *,
    thresholds: Mapping[str, float],
) -> Figure:
    """Draw what "learned" and "loops" found, on one time axis: at most 20 s, around the first one's clearest wheeze."""
    figure, (bars, picture, *curves) = plt.subplots(
        2 + len(found), 1, figsize=(9.6, 5.6), sharex=True, height_ratios=[1.1, 4] + [1.3] * len(found)
    )
    leading = max(found.values(), key=lambda events: len(events) > 0)
    span = _plot_around_clearest(picture, sound, leading, 20)
    _plot_events(bars, labelled, found, [_DETECTORS[name] for name in found])
    for ax, (name, events) in zip(curves, found.items(), strict=True):
        picture.hlines(events["frequency_hz"], events["start_s"], events["end_s"], color=style.SKY, lw=2)
        _plot_score(ax, frames[name][frames[name]["time_s"].between(*span)], thresholds[name], _DETECTORS[name])
        ax.set_ylabel(f"{name}\nscore")
    curves[-1].set(xlabel="time (s)", xlim=span)
    figure.suptitle(title, parse_math=False)
    return figure


def draw_trade_off(curves: Mapping[str, pd.DataFrame], used: pd.DataFrame, title: str) -> Figure:
    """Draw recall against false alarms over all thresholds, with a dot for each detector's row of `used`."""
    figure, ax = plt.subplots(figsize=(7.5, 3.6))
    for name, curve in curves.items():
        ax.plot(curve[FALSE_ALARMS], curve["recall"], color=_DETECTORS[name], label=name)
        ax.plot(used[FALSE_ALARMS][name], used["recall"][name], "o", color=_DETECTORS[name], ms=7)
    ax.set(xlim=(-0.05, 4), ylim=(0, 1.02), xlabel="false alarms a minute, in recordings without a wheeze")
    ax.set_ylabel("share of labelled wheezes found")
    ax.legend(loc="lower right")
    figure.suptitle(title)
    return figure


def _on_torus(around: Floats, through: Floats) -> tuple[Floats, Floats, Floats]:
    reach = 1 + 0.42 * np.cos(through)
    return reach * np.cos(around), reach * np.sin(around), 0.42 * np.sin(through)


def draw_tori(phases: Mapping[str, Floats]) -> Figure:
    """Draw rows of two angles as points on a torus: the first goes round its hole, and the second through it."""
    figure, axes = plt.subplots(1, len(phases), figsize=(9.6, 3.3), subplot_kw={"projection": "3d"})
    around, through = np.meshgrid(np.linspace(0, 2 * np.pi, 49), np.linspace(0, 2 * np.pi, 25))
    for ax, (name, angles) in zip(axes, phases.items(), strict=True):
        ax.plot_wireframe(*_on_torus(around, through), color="#C8C8C8", lw=0.4, rstride=2, cstride=2)
        ax.scatter(*_on_torus(*angles.T), s=4, color=style.BLUE, linewidths=0)
        ax.set(title=name, xlim=(-1.4, 1.4), ylim=(-1.4, 1.4), zlim=(-0.7, 0.7))
        ax.set_box_aspect((2, 2, 1), zoom=1.3)
        ax.view_init(elev=42)
        ax.set_axis_off()
    figure.suptitle("Only two unrelated pitches cover the torus")
    return figure
