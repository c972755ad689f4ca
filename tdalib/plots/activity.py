"""Activity recordings, the pairing of their extrema, and the values of pairs of people."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.image import AxesImage
from numpy.typing import NDArray

from tdalib.evaluation.permutation import PermutationResult
from tdalib.plots.style import BLACK, BLUE, GREY, ORANGE, PURPLE, RED
from tdalib.topology.minmax import extrema, minmax_diagram

Floats = NDArray[np.float64]

FIRST, SECOND = RED, BLUE
PAIR_COLOURS = (FIRST, PURPLE, SECOND)


def plot_actogram(ax: Axes, signals: Floats, groups: Mapping[str, NDArray[np.bool_]]) -> AxesImage:
    """Draw a row for each person, group by group, with counts as darkness. Gaps are orange."""
    rows = np.vstack([signals[members] for members in groups.values()])
    extent = (0.0, signals.shape[1] / 60, float(len(rows)), 0.0)
    norm = PowerNorm(0.5, 0, max(1.0, float(np.nanquantile(rows, 0.99))))
    width = max(1, rows.shape[1] // 700)  # about one column for each pixel
    means = rows[:, : rows.shape[1] // width * width].reshape(len(rows), -1, width).mean(axis=2)
    image = ax.imshow(means, cmap="Greys", norm=norm, aspect="auto", extent=extent, interpolation="nearest")
    image.set_cmap(image.get_cmap().with_extremes(bad=ORANGE))
    sizes = np.array([members.sum() for members in groups.values()])
    for edge in sizes.cumsum()[:-1]:
        ax.axhline(edge, color=SECOND, lw=1.2)
    ax.set_yticks(sizes.cumsum() - sizes / 2, [f"{name}\n({size})" for name, size in zip(groups, sizes, strict=True)])
    ax.set(xlabel="time (h)", xticks=np.arange(0, extent[1], 24 if extent[1] > 48 else 6))
    return image


def plot_pairing(series_ax: Axes, diagram_ax: Axes, x: Floats, *, level: float) -> None:
    """Draw a series flooded up to `level`, and its diagram so far. Hollow marks are minima that are not paired yet."""
    minima, maxima = extrema(x)
    margin = 0.1 * (np.ptp(x) or 1)
    limits, times = (x.min() - margin, x.max() + margin), np.arange(len(x))
    series_ax.fill_between(times, x, level, where=x <= level, interpolate=True, color=BLUE, alpha=0.25, lw=0)
    series_ax.plot(times, x, color=BLACK, lw=1.1)
    series_ax.plot(minima, x[minima], "v", color=BLUE)
    series_ax.plot(maxima, x[maxima], "^", color=ORANGE)
    series_ax.set(ylim=limits, xlabel="sample")

    pairs = minmax_diagram(x)
    done, waiting = pairs[pairs[:, 1] <= level], pairs[(pairs[:, 0] <= level) & (level < pairs[:, 1]), 0]
    diagram_ax.plot(limits, limits, color=GREY, lw=0.8)
    diagram_ax.vlines(done[:, 0], done[:, 0], done[:, 1], color=GREY, lw=0.8)
    diagram_ax.vlines(waiting, waiting, level, color=BLUE, lw=0.8)
    diagram_ax.plot(waiting, np.full(len(waiting), level), "o", color=BLUE, mfc="white")
    diagram_ax.plot(done[:, 0], done[:, 1], "o", color=BLACK)
    diagram_ax.set(xlim=limits, ylim=limits, aspect="equal", xlabel="minimum")
    for ax in (series_ax, diagram_ax):
        ax.axhline(level, color=BLUE, lw=0.7, ls=":", zorder=0)


def plot_two_diagrams(ax: Axes, a: Floats, b: Floats, *, nearest: bool = False) -> None:
    """Draw two diagrams. With `nearest`, join each point to the nearest of the other diagram."""
    values = np.concatenate([a.ravel(), b.ravel(), [0.0]])
    margin = 0.06 * (np.ptp(values) or 1)
    limits = (values.min() - margin, values.max() + margin)
    ax.plot(limits, limits, color=GREY, lw=0.8)
    for own, other, colour, marker in ((a, b, FIRST, "o"), (b, a, SECOND, "s")):
        ax.plot(own[:, 0], own[:, 1], marker, color=colour, ms=4.5, alpha=0.85)
        for point in own if nearest and len(other) else ():
            ax.plot(*zip(point, other[np.hypot(*(other - point).T).argmin()], strict=True), color=colour, lw=0.7)
    ax.set(xlim=limits, ylim=limits, aspect="equal", xlabel="minimum (counts)", ylabel="maximum (counts)")
    ax.locator_params(nbins=4)


def plot_two_recordings(ax: Axes, signals: Floats, names: Sequence[str], colours: Sequence[str]) -> None:
    """Draw two recordings of one count a minute, the second downwards so that neither hides the other."""
    hours = np.arange(signals.shape[1]) / 60
    for signal, sign, name, colour in zip(signals, (1, -1), names, colours, strict=True):
        ax.plot(
            hours,
            sign * signal,
            color=colour,
            lw=0.45,
            label=name,
            alpha=0.55 if sign < 0 and colour == colours[0] else 1,
        )
    ax.yaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
    ax.set(ylabel="counts", xlim=(0, hours[-1]), xticks=np.arange(0, hours[-1], 24 if hours[-1] > 48 else 6))


def plot_pair_values(ax: Axes, values: Mapping[str, Floats]) -> None:
    """Draw the spread of each of the three kinds of pair, and its mean as a dashed line."""
    bins = np.histogram_bin_edges(np.concatenate(list(values.values())), 36).tolist()
    for (name, pairs), colour in zip(values.items(), PAIR_COLOURS, strict=True):
        ax.hist(pairs, bins, weights=np.full(len(pairs), 100 / len(pairs)), histtype="step", color=colour, label=name)
        ax.axvline(pairs.mean(), color=colour, ls="--", lw=1)
    ax.set_ylabel("pairs of that kind (%)")


def plot_null(ax: Axes, result: PermutationResult) -> None:
    """Draw a statistic under shuffled labels, and under the true ones."""
    ax.hist(result.null, 50, density=True, color=GREY, alpha=0.6, lw=0, label="people shuffled")
    ax.axvline(result.statistic, color=BLACK, label="true labels")
    ax.set(ylabel="density", yticks=[])
