"""The obesity study: activity recordings, the pairing of their extrema, and the values of pairs of people."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.image import AxesImage
from numpy.typing import NDArray

from tdalib._arrays import Flags, Floats, Ints
from tdalib.errors import _explained
from tdalib.evaluation.permutation import PermutationResult
from tdalib.plots.style import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, RED
from tdalib.topology.minmax import extrema, minmax_diagram

FIRST, SECOND = RED, BLUE
PAIR_COLOURS = (FIRST, PURPLE, SECOND)


@_explained
def plot_actogram(ax: Axes, signals: Floats, groups: Mapping[str, Flags]) -> AxesImage:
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


@_explained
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


@_explained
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


@_explained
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


@_explained
def plot_pair_values(ax: Axes, values: Mapping[str, Floats]) -> None:
    """Draw the spread of each of the three kinds of pair, and its mean as a dashed line."""
    bins = np.histogram_bin_edges(np.concatenate(list(values.values())), 36).tolist()
    for (name, pairs), colour in zip(values.items(), PAIR_COLOURS, strict=True):
        ax.hist(pairs, bins, weights=np.full(len(pairs), 100 / len(pairs)), histtype="step", color=colour, label=name)
        ax.axvline(pairs.mean(), color=colour, ls="--", lw=1)
    ax.set_ylabel("pairs of that kind (%)")


@_explained
def plot_null(ax: Axes, result: PermutationResult) -> None:
    """Draw a statistic under shuffled labels, and under the true ones."""
    ax.hist(result.null, 50, density=True, color=GREY, alpha=0.6, lw=0, label="people shuffled")
    ax.axvline(result.statistic, color=BLACK, label="true labels")
    ax.set(ylabel="density", yticks=[])


@_explained
def plot_flooding(axes: NDArray[np.object_], x: Floats, stages: Mapping[float, str]) -> None:
    """Draw plot_pairing() on two axes for each stage, which is a level of the water and its title."""
    for (left, right), (level, title) in zip(axes.reshape(-1, 2), stages.items(), strict=True):
        plot_pairing(left, right, x, level=level)
        left.set(title=title, ylabel="value")
        right.set_ylabel("maximum")


@_explained
def plot_window(ax: Axes, two: Floats, minutes: slice, names: Sequence[str]) -> None:
    """Draw a few minutes of two people's counts."""
    for counts, name, colour, marker in zip(two, names, (FIRST, SECOND), "os", strict=True):
        ax.plot(np.arange(len(counts))[minutes], counts[minutes], marker=marker, ms=3, color=colour, label=name)
    ax.set(xlabel="time (min)", ylabel="counts")
    ax.locator_params(axis="x", integer=True)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 0.98), ncols=2)


@_explained
def plot_distance_over_time(ax: Axes, bounds: Ints, distances: Floats, *, colour: str = PURPLE) -> None:
    """Draw what distance_over_time() returns for counts by the minute, with its mean as a dashed line."""
    ax.stairs(distances, bounds / 60, color=colour, fill=True)
    ax.axhline(float(np.nanmean(distances)), color=BLACK, ls="--", lw=1, label="mean distance")
    ax.set(xlabel="time (h)", ylabel="distance (counts)")


@_explained
def plot_distance_matrix(ax: Axes, matrix: Floats, groups: Mapping[str, Flags], *, mark: int) -> None:
    """Draw everyone's distances, group by group, with arrows at the row and the column of one person."""
    order = np.concatenate([np.flatnonzero(members) for members in groups.values()])
    shown = np.where(np.eye(len(order), dtype=bool), np.nan, matrix[np.ix_(order, order)])
    image = ax.imshow(shown, cmap="Purples", interpolation="nearest")
    ax.figure.colorbar(image, ax=ax, pad=0.07, shrink=0.7).ax.set_title("distance\n(counts)", size=9, loc="left")
    sizes = np.array([members.sum() for members in groups.values()])
    for edge in sizes.cumsum()[:-1] - 0.5:
        ax.axhline(edge, color=BLACK, lw=0.7, ls="--")
        ax.axvline(edge, color=BLACK, lw=0.7, ls="--")
    ax.set_xticks(sizes.cumsum() - sizes / 2, list(groups))
    ax.set_yticks(sizes.cumsum() - sizes / 2, list(groups), rotation=90, va="center")
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    place = order.tolist().index(mark)
    ax.plot(1.035, place, "<", color=BLACK, transform=ax.get_yaxis_transform(), clip_on=False)
    ax.plot(place, 1.035, "v", color=BLACK, transform=ax.get_xaxis_transform(), clip_on=False)


@_explained
def plot_remoteness(ax: Axes, matrix: Floats, activity: Floats, groups: Mapping[str, Flags], *, mark: int) -> None:
    """Draw each person's mean distance to the others against their activity, with an arrow at one person."""
    remoteness = matrix.sum(axis=1) / (len(matrix) - 1)
    for (name, members), colour, marker in zip(groups.items(), (FIRST, SECOND), "os", strict=True):
        ax.plot(activity[members], remoteness[members], marker, ms=4, color=colour, alpha=0.8, label=name)
    ax.annotate("the marked person ▶ ", (activity[mark], remoteness[mark]), ha="right", va="center", size=9)
    ax.set(xlabel="mean activity (counts a minute)", ylabel="mean distance to the others (counts)")
    ax.legend(loc="lower right")


@_explained
def plot_blind_trials(axes: Sequence[Axes], p_values: pd.DataFrame) -> None:
    """Draw each test's p-values under random labels. A valid test has 5% of them in each of the twenty bins."""
    for ax, (name, p), colour in zip(axes, p_values.items(), (ORANGE, GREEN, GREEN), strict=True):
        bins = np.ceil(20 * p.to_numpy() - 1e-9).clip(1).astype(int) - 1  # p = 0.05 belongs to the first
        ax.bar(np.arange(20) / 20, 100 * np.bincount(bins, minlength=20) / len(p), 0.047, align="edge", color=colour)
        ax.axhline(5, color=BLACK, ls="--", lw=1)
        ax.set(title=f"{name}: {np.mean(bins == 0):.1%} at p ≤ 0.05", xlabel="p")
    axes[0].set_ylabel("trials (%)")


@_explained
def plot_shuffle_tests(
    left: Axes, right: Axes, within: PermutationResult, separation: PermutationResult, groups: Sequence[str]
) -> None:
    """Draw the results of within_test() and permanova(), each under the question that it asks."""
    plot_null(left, within)
    plot_null(right, separation)
    left.set_title(f"Is one group more alike? p = {within.p:.2g}")
    left.set_xlabel("mean distance: {} pairs minus {} pairs (counts)".format(*groups), parse_math=False)
    right.set_title(f"Are the groups apart? p = {separation.p:.2g}")
    right.set_xlabel("spread between groups over spread within (pseudo-F)")
